#include "engine/models/folder.h"

#include "formats/networks/safetensors.h"
#include "formats/text/json.h"

namespace lastseen {

namespace {

constexpr const char* kCardFile = "model.json";

ModelCard read_card(const fs::path& model_folder) {
  const std::string where = printable((model_folder / kCardFile).string());
  const Json document = parse_json(read_text_file(model_folder / kCardFile, 1U << 26U), where);
  const Field json(document, where);
  ModelCard card{model_folder.filename(), json["kind"].text(), json["source"].text(), json["sha256"].text(),
                 json["imagenet"].boolean()};
  for (const Field& category : json["categories"].items()) {
    const std::vector<double> values = category["vector"].numbers(category["vector"].json().size(), 1);
    card.categories[category["word"].text()] = Eigen::VectorXd::Map(values.data(), std::ssize(values)).cast<float>();
  }
  return card;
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

bool ModelCard::serves(ModelUse use) const {
  if (use == ModelUse::kDetector) return kind == "detr";
  if (use == ModelUse::kLabels) return imagenet || kind == "siglip";
  return kind == "dinov2" || kind == "resnet" || kind == "onnx";
}

void write_card(const ModelCard& card, const fs::path& model_folder) {
  Json categories = Json::array();
  for (const auto& [word, vector] : card.categories)
    categories.push_back({{"word", word}, {"vector", std::vector(vector.begin(), vector.end())}});
  write_file(model_folder / kCardFile, dump_json({{"kind", card.kind},
                                                  {"source", card.source},
                                                  {"sha256", card.digest},
                                                  {"imagenet", card.imagenet},
                                                  {"categories", categories}}));
}

std::vector<ModelCard> installed_models(const fs::path& folder) {
  std::vector<ModelCard> cards;
  std::error_code absent;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder, absent)) {
    if (!entry.path().filename().string().starts_with('.') && fs::exists(entry.path() / kCardFile, absent))
      cards.push_back(read_card(entry));
  }
  std::ranges::sort(cards, {}, [](const ModelCard& card) {
    return std::pair(std::ranges::find(kKnownModels, card.name, &KnownModel::name), card.name);
  });
  return cards;
}

Model load_model(const ModelCard& card, const fs::path& model_folder, ModelUse use) {
  const fs::path weights = model_folder / card.weights_file();
  Model model{.name = card.name, .digest = card.digest, .imagenet = card.imagenet, .categories = card.categories};
  if (card.kind == "dinov2") {
    model.pictures = dinov2_network(map_safetensors(weights));
  } else if (card.kind == "siglip") {
    const Weights mapped = map_safetensors(weights);
    model.pictures = siglip_picture_network(mapped);
    model.text = siglip_text_network(mapped, model_folder / kPiecesFile);
  } else if (card.kind == "resnet" && use == ModelUse::kAppearance) {
    model.pictures = onnx_network(weights, 128, 2);
  } else if (card.kind == "resnet" || card.kind == "onnx") {
    model.pictures = onnx_network(weights, card.kind == "resnet" ? 176 : 224, 1);
  } else {
    fail(Fault::kInvalid, "it is of the kind {}, which this version of lastseen cannot run", quote(card.kind));
  }
  return model;
}

std::unique_ptr<Detector> load_detector(const ModelCard& card, const fs::path& model_folder) {
  return detr_detector(map_safetensors(model_folder / card.weights_file()), model_folder / kTrunkFile);
}

fs::path default_models_folder() {
  const auto variable = [](const char* name) {
    const char* value = std::getenv(name);
    return fs::path(value != nullptr ? value : "");
  };
  if (!variable("LASTSEEN_MODELS").empty()) return variable("LASTSEEN_MODELS");
  return (variable("XDG_DATA_HOME").empty() ? variable("HOME") / ".local/share" : variable("XDG_DATA_HOME")) /
         "lastseen/models";
}

void ModelOptions::declare(OptionTable& table) {
  table.text("models.folder", folder, {},
             "Where `lastseen models get` put them; by default LASTSEEN_MODELS, or ~/.local/share/lastseen/models.");
  table.text("models.appearance", appearance, {},
             "The model that tells things apart: its name, auto for the best that is installed, or none.");
  table.text("models.labels", labels, {}, "Likewise, the model that says what kind of thing each is.");
  table.text("models.detector", detector, {}, "Likewise, the model that finds things in clips without detections.");
}

Describer load_describer(const ModelOptions& options) {
  return Describer(chosen_model(options, kAppearanceChoice), chosen_model(options, kLabelsChoice));
}

std::unique_ptr<Detector> load_detector(const ModelOptions& options) {
  return load_chosen(options, kDetectorChoice,
                     [](const ModelCard& card, const fs::path& folder) { return load_detector(card, folder); });
}

std::string detector_name(const ModelOptions& options) {
  return chosen_card(options, kDetectorChoice).value_or(ModelCard()).name;
}

}  // namespace lastseen
