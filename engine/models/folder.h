#pragma once

#include <array>

#include "core/options.h"
#include "perception/describer.h"
#include "perception/networks/detector.h"

namespace lastseen {

// Installed models lie in one folder, each in a folder of its name, where model.json says how to run it.

/// A model that is known by name, and the checksums of its files on Hugging Face.
struct KnownModel {
  const char* name;
  const char* repository;
  const char* purpose;
  int megabytes;
  const char* weights_sha256;
  const char* pieces_sha256 = nullptr;
};

/// Each is better at what it does than those after it.
inline constexpr std::array kKnownModels{
    KnownModel{"dinov2-small", "facebook/dinov2-small", "appearance", 88,
               "ae1e99fcefd534ed978cdeb8326f08030c96e28b7a81ffcbc98a857c84d14be1"},
    KnownModel{"siglip", "google/siglip-base-patch16-224", "better labels, and search in any words; slow", 813,
               "2c63cb7d1f2e95ba501893cbb8faeb4ea9a3af295498d35097126228659c2af8",
               "1e5036bed065526c3c212dfbe288752391797c4bb1a284aa18c9a0b23fcaf8ec"},
    KnownModel{"resnet18", "timm/resnet18.a1_in1k", "labels, or appearance", 47,
               "80c49dee3da4822c009c5a7fe591e9223c5a2cfcf95a4067ca4dfb5a7b89c612"},
    KnownModel{"detr", "facebook/detr-resnet-50", "finding things in clips", 167,
               "830f5e2eeaada8c8c8281779dcc8ab12833972eb8514ed0a35be6c1d4420ad81"},
};

enum class ModelUse { kAppearance, kLabels, kDetector };

/// What model.json says.
struct ModelCard {
  std::string name;
  std::string kind;  ///< "dinov2", "siglip", "resnet", "detr", or "onnx" for a file that is run as it came.
  std::string source;
  std::string digest;
  bool imagenet = false;
  std::map<std::string, Eigen::VectorXf> categories;

  bool serves(ModelUse use) const;
  const char* weights_file() const { return kind == "resnet" || kind == "onnx" ? "model.onnx" : "model.safetensors"; }
};

constexpr const char* kPiecesFile = "spiece.model";
constexpr const char* kTrunkFile = "trunk.onnx";

void write_card(const ModelCard& card, const fs::path& model_folder);
/// The known ones first, in their order.
std::vector<ModelCard> installed_models(const fs::path& folder);
Model load_model(const ModelCard& card, const fs::path& model_folder, ModelUse use);
std::unique_ptr<Detector> load_detector(const ModelCard& card, const fs::path& model_folder);

/// LASTSEEN_MODELS, or else lastseen/models in the user's data folder.
fs::path default_models_folder();

struct ModelOptions {
  std::string folder;
  std::string appearance = "auto";
  std::string labels = "auto";
  std::string detector = "auto";

  void declare(OptionTable& table);
};

/// With an empty `folder`, no model is installed.
Describer load_describer(const ModelOptions& options);

/// Null if there is none. It takes much memory, so drop it after use.
std::unique_ptr<Detector> load_detector(const ModelOptions& options);
/// The name of the one that would be loaded, or empty. It reads no weights, and throws if the setting cannot be met.
std::string detector_name(const ModelOptions& options);

}  // namespace lastseen
