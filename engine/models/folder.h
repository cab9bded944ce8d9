#pragma once

#include <array>
#include <map>

#include "core/file.h"
#include "perception/networks/runtime.h"

namespace lastseen {

// Installed models lie in one folder, each in a folder of its name, where model.json says how to run it.

/// A model that is known by name: the commit on Hugging Face that lastseen was tested with, and its files' checksums.
struct KnownModel {
  const char* name;
  const char* repository;
  const char* revision;
  const char* purpose;
  int megabytes;  ///< To download.
  bool by_default;
  std::map<std::string, std::string> sha256;
};

/// Each is better at what it does than those after it.
const std::vector<KnownModel>& known_models();

enum class ModelUse { kAppearance, kLabels, kDetector, kRecognizer };

/// What model.json says.
struct ModelCard {
  std::string name;
  /// An architecture, or for a file that is run as it came, "onnx" if OpenCV runs it and else "openvino".
  std::string kind;
  std::string source;
  std::string digest;
  bool imagenet = false;
  std::map<std::string, Eigen::VectorXf> categories;  ///< What its text network makes of the vocabulary's phrases.

  bool serves(ModelUse use) const;
};

constexpr const char* kWeightsFile = "model.safetensors";
constexpr const char* kConfigFile = "config.json";
constexpr const char* kOnnxFile = "model.onnx";
constexpr const char* kPiecesFile = "spiece.model";
constexpr const char* kMergesFile = "merges.txt";

void write_card(const ModelCard& card, const fs::path& model_folder);
/// The known ones first, in their order.
std::vector<ModelCard> installed_models(const fs::path& folder);

/// LASTSEEN_MODELS, or else lastseen/models in the user's data folder.
fs::path default_models_folder();

}  // namespace lastseen
