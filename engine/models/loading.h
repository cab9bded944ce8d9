#pragma once

#include "core/options.h"
#include "core/weights.h"
#include "engine/models/folder.h"
#include "perception/describer.h"
#include "perception/networks/detector.h"
#include "perception/recognition/recognizer.h"

namespace lastseen {

class ModelConfig;

/// A model has a network for pictures, and may have one for text.
enum class Half { kPictures, kText };

/// Where a model's folder keeps one.
fs::path network_path(const fs::path& model_folder, Half half);
/// That half of a transformer, made from its weights.
std::unique_ptr<Runtime> converted(const Weights& weights, const ModelConfig& config, Half half);

Model load_model(const ModelCard& card, const fs::path& model_folder, ModelUse use);
std::unique_ptr<Detector> load_detector(const fs::path& model_folder, const DetectorOptions& options = {});
std::unique_ptr<Recognizer> load_recognizer(const ModelCard& card, const fs::path& model_folder);

struct ModelOptions {
  std::string folder;
  std::string appearance = "auto";
  std::string labels = "auto";
  std::string detector = "auto";
  std::string recognizer = "auto";

  void declare(OptionTable& table);
};

/// With an empty `folder`, no model is installed.
Describer load_describer(const ModelOptions& options);
/// Null if there is none.
std::unique_ptr<Recognizer> load_recognizer(const ModelOptions& options);

/// Null if there is none. It takes much memory, so drop it after use.
std::unique_ptr<Detector> load_detector(const ModelOptions& options);
/// The name of the one that would be loaded, or empty. It reads no weights, and throws if the setting cannot be met.
std::string detector_name(const ModelOptions& options);

}  // namespace lastseen
