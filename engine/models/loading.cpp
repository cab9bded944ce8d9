#include "engine/models/loading.h"

#include "formats/networks/architectures.h"
#include "formats/networks/safetensors.h"

namespace lastseen {

namespace {

/// The first release kept only the weights, and took them to have the usual settings. Those are converted at each
/// start.
std::unique_ptr<Runtime> open_network(const fs::path& model_folder, Half half) {
  if (fs::exists(model_folder / kWeightsFile))
    return converted(map_safetensors(model_folder / kWeightsFile), ModelConfig(), half);
  return std::make_unique<Runtime>(network_path(model_folder, half));
}

/// One of the settings that name a model.
struct ModelChoice {
  ModelUse use;
  const char* setting;
  std::string ModelOptions::*wanted;
};

constexpr ModelChoice kAppearanceChoice{ModelUse::kAppearance, "models.appearance", &ModelOptions::appearance};
constexpr ModelChoice kLabelsChoice{ModelUse::kLabels, "models.labels", &ModelOptions::labels};
constexpr ModelChoice kDetectorChoice{ModelUse::kDetector, "models.detector", &ModelOptions::detector};
constexpr ModelChoice kRecognizerChoice{ModelUse::kRecognizer, "models.recognizer", &ModelOptions::recognizer};

std::optional<ModelCard> chosen_card(const ModelOptions& options, const ModelChoice& choice) {
  const std::string& wanted = options.*choice.wanted;
  if (wanted == "none") return std::nullopt;
  for (const ModelCard& card : installed_models(options.folder)) {
    if (card.name == wanted && !card.serves(choice.use))
      fail(Fault::kInvalid, "{} is {}, which is no model for that", choice.setting, quote(wanted));
    if (card.name == wanted || (wanted == "auto" && card.serves(choice.use))) return card;
  }
  if (wanted == "auto") return std::nullopt;
  fail(Fault::kInvalid, "{} is {}, but {} holds no such model; see `lastseen models`", choice.setting, quote(wanted),
       quote(options.folder));
}

/// What `load` makes of the chosen card and its folder, or an empty one of those.
template <class Load>
std::invoke_result_t<Load, ModelCard, fs::path> load_chosen(const ModelOptions& options, const ModelChoice& choice,
                                                            const Load& load) {
  const auto card = chosen_card(options, choice);
  if (!card) return {};
  try {
    return load(*card, fs::path(options.folder) / card->name);
  } catch (const Error& error) {
    fail(Fault::kInvalid, "the model {} cannot be used: {}; get it again with `lastseen models get`, or set {} to none",
         quote(card->name), error.what(), choice.setting);
  }
}

Model chosen_model(const ModelOptions& options, const ModelChoice& choice) {
  return load_chosen(options, choice, [&](const ModelCard& card, const fs::path& folder) {
    return load_model(card, folder, choice.use);
  });
}

}  // namespace

fs::path network_path(const fs::path& model_folder, Half half) {
  return model_folder / (half == Half::kText ? "text.xml" : "pictures.xml");
}

std::unique_ptr<Runtime> converted(const Weights& weights, const ModelConfig& config, Half half) {
  constexpr int kPatchesAcross = 8;  // A camera rarely gives a thing more pixels than that.
#ifdef __x86_64__
  constexpr Precision kPrecision = Precision::kInt8;
#else
  constexpr Precision kPrecision = Precision::kFloat;  // On arm64, OpenVINO gives wrong results for our int8 graphs.
#endif
  const std::string kind = architecture_of(weights);
  const bool text = half == Half::kText;
  std::string onnx;
  if (kind == "dinov2") onnx = dinov2_as_onnx(weights, config, kPrecision, kPatchesAcross);
  if (kind == "siglip") onnx = (text ? siglip_text_as_onnx : siglip_pictures_as_onnx)(weights, config, kPrecision);
  if (kind == "owlvit") onnx = (text ? owlvit_text_as_onnx : owlvit_pictures_as_onnx)(weights, config, kPrecision);
  if (kind == "detr") onnx = detr_as_onnx(weights, config);
  return std::make_unique<Runtime>(onnx, "these weights as " + kind);
}

Model load_model(const ModelCard& card, const fs::path& model_folder, ModelUse use) {
  const fs::path onnx = model_folder / kOnnxFile;
  Model model{.name = card.name, .digest = card.digest, .imagenet = card.imagenet, .categories = card.categories};
  if (card.kind == "dinov2" || card.kind == "siglip") {
    model.pictures = picture_network(open_network(model_folder, Half::kPictures));
    if (card.kind == "siglip")
      model.text = siglip_text_network(open_network(model_folder, Half::kText), model_folder / kPiecesFile);
  } else if (card.kind == "openvino") {
    model.pictures = picture_network(std::make_unique<Runtime>(onnx));
  } else if (card.kind == "resnet" && use == ModelUse::kAppearance) {
    model.pictures = onnx_network(onnx, 128, 2);
  } else if (card.kind == "resnet" || card.kind == "onnx") {
    model.pictures = onnx_network(onnx, card.kind == "resnet" ? 176 : 224, 1);
  } else {
    fail(Fault::kInvalid, "it is of the kind {}, which this version of lastseen cannot run", quote(card.kind));
  }
  return model;
}

std::unique_ptr<Detector> load_detector(const fs::path& model_folder, const DetectorOptions& options) {
  return detr_detector(open_network(model_folder, Half::kPictures), options);
}

std::unique_ptr<Recognizer> load_recognizer(const ModelCard& card, const fs::path& model_folder) {
  return std::make_unique<Recognizer>(
      card.name, open_network(model_folder, Half::kPictures),
      owlvit_text_network(open_network(model_folder, Half::kText), model_folder / kMergesFile), card.categories);
}

void ModelOptions::declare(OptionTable& table) {
  table.text("models.folder", folder, {},
             "Where `lastseen models get` put them; by default LASTSEEN_MODELS, or ~/.local/share/lastseen/models.");
  table.text("models.appearance", appearance, {},
             "The model that tells things apart: its name, auto for the best that is installed, or none.");
  table.text("models.labels", labels, {}, "Likewise, the model that says what kind of thing each is.");
  table.text("models.detector", detector, {}, "Likewise, the model that finds things in clips without detections.");
  table.text("models.recognizer", recognizer, {},
             "Likewise, the model that finds things that never moved, and people.");
}

Describer load_describer(const ModelOptions& options) {
  return Describer(chosen_model(options, kAppearanceChoice), chosen_model(options, kLabelsChoice));
}

std::unique_ptr<Recognizer> load_recognizer(const ModelOptions& options) {
  return load_chosen(options, kRecognizerChoice,
                     [](const ModelCard& card, const fs::path& folder) { return load_recognizer(card, folder); });
}

std::unique_ptr<Detector> load_detector(const ModelOptions& options) {
  return load_chosen(options, kDetectorChoice,
                     [](const ModelCard& /*card*/, const fs::path& folder) { return load_detector(folder); });
}

std::string detector_name(const ModelOptions& options) {
  return chosen_card(options, kDetectorChoice).value_or(ModelCard()).name;
}

}  // namespace lastseen
