#include "engine/models/folder.h"

#include "core/error.h"
#include "core/text.h"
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

}  // namespace

const std::vector<KnownModel>& known_models() {
  static const std::vector<KnownModel> kModels{
      {"dinov2-small",
       "facebook/dinov2-small",
       "ed25f3a31f01632728cabb09d1542f84ab7b0056",
       "telling things apart",
       88,
       true,
       {{kWeightsFile, "ae1e99fcefd534ed978cdeb8326f08030c96e28b7a81ffcbc98a857c84d14be1"},
        {kConfigFile, "1809f83e3bdb1609a501a610ad4a742f4fd8ae44d72ca4aa0df52d1f2ac8628d"}}},
      {"siglip",
       "google/siglip-base-patch16-224",
       "7fd15f0689c79d79e38b1c2e2e2370a7bf2761ed",
       "labels, and search in any words",
       813,
       true,
       {{kWeightsFile, "2c63cb7d1f2e95ba501893cbb8faeb4ea9a3af295498d35097126228659c2af8"},
        {kConfigFile, "cd85b3d28829722820bcb89a2cfbb4160e55fd359249a3044da724166a8d9688"},
        {kPiecesFile, "1e5036bed065526c3c212dfbe288752391797c4bb1a284aa18c9a0b23fcaf8ec"}}},
      {"owlvit",
       "google/owlvit-base-patch32",
       "cbc355fb364588351c5d51c7f74465e8e7ec6f72",
       "finding things that never moved, and people",
       613,
       true,
       {{kWeightsFile, "4dbe0399f0b7d7c8dddf1535a98769cc30743bebc877aea681998c8d984ce52b"},
        {kConfigFile, "b5934e0d2933194b8a85f93674e577feaa1a1ba2dc1d143b2d5e5305ff7a9d7c"},
        {kMergesFile, "9fd691f7c8039210e0fced15865466c65820d09b63988b0174bfe25de299051a"}}},
      {"resnet18",
       "timm/resnet18.a1_in1k",
       "491b427b45c94c7fb0e78b5474cc919aff584bbf",
       "rough labels or appearance, on a small machine",
       47,
       false,
       {{kWeightsFile, "80c49dee3da4822c009c5a7fe591e9223c5a2cfcf95a4067ca4dfb5a7b89c612"}}},
      {"detr",
       "facebook/detr-resnet-50",
       "1d5f47bd3bdd2c4bbfa585418ffe6da5028b4c0b",
       "finding things in clips",
       167,
       false,
       {{kWeightsFile, "830f5e2eeaada8c8c8281779dcc8ab12833972eb8514ed0a35be6c1d4420ad81"},
        {kConfigFile, "e7bcf3992363f27717a863f14b193140ad2e41d4338ee012730e58a92cae17e6"}}},
  };
  return kModels;
}

bool ModelCard::serves(ModelUse use) const {
  if (use == ModelUse::kRecognizer) return kind == "owlvit";
  if (use == ModelUse::kDetector) return kind == "detr";
  if (use == ModelUse::kLabels) return imagenet || kind == "siglip";
  return kind == "dinov2" || kind == "resnet" || kind == "onnx" || kind == "openvino";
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
    return std::pair(std::ranges::find(known_models(), card.name, &KnownModel::name), card.name);
  });
  return cards;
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

}  // namespace lastseen
