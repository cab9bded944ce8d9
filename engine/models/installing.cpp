#include "engine/models/installing.h"

#include <unistd.h>

#include "engine/models/loading.h"
#include "formats/bytes/digest.h"
#include "formats/networks/architectures.h"
#include "formats/networks/resnet.h"
#include "formats/networks/safetensors.h"
#include "perception/labels/vocabulary.h"

namespace lastseen {

namespace {

/// A folder beside the models, removed unless it is given a model's name.
class StagingFolder {
 public:
  explicit StagingFolder(const fs::path& folder) : path_(folder / fmt::format(".installing-{}", getpid())) {
    std::error_code error;
    fs::create_directories(path_, error);
    if (error) fail(Fault::kSystem, "cannot write to {}: {}", printable(folder.string()), error.message());
  }
  StagingFolder(const StagingFolder&) = delete;
  StagingFolder& operator=(const StagingFolder&) = delete;
  ~StagingFolder() {
    std::error_code gone;
    fs::remove_all(path_, gone);
  }

  const fs::path& path() const { return path_; }

  /// Readable by a daemon that runs as another user.
  void copy(const fs::path& from, const char* name) const {
    fs::copy_file(from, path_ / name, fs::copy_options::overwrite_existing);
    fs::permissions(path_ / name,
                    fs::perms::owner_write | fs::perms::owner_read | fs::perms::group_read | fs::perms::others_read);
  }

 private:
  fs::path path_;
};

std::string kind_of(const fs::path& weights) {
  // A safetensors file is a length of eight bytes and then JSON.
  const File file = File::open(weights);
  if (file.size() < 12 || file.read(0, 12) == "version http")
    fail(Fault::kMalformed, "{} is empty, or only a Git LFS pointer to the model", printable(weights.string()));
  if (weights.extension() != ".safetensors" && file.read(5, 4) != std::string_view("\0\0\0{", 4)) return "onnx";
  if (std::string kind = architecture_of(map_safetensors(weights)); !kind.empty()) return kind;
  fail(Fault::kInvalid,
       "these are not the weights of a ResNet, DINOv2, SigLIP, OWL-ViT or DETR; export any other model as ONNX");
}

std::vector<ColorImage> test_pictures(int side) {
  std::vector<ColorImage> pictures(2, {side, side, Cutout::kGrey});
  for (int pixel = 0; pixel < pictures[1].size(); pixel += 3)
    pictures[1][pixel] = {255, static_cast<std::uint8_t>(pixel), 0};
  return pictures;
}

/// The length of its vectors.
Eigen::Index try_out(const Network& network, int shortest = 8) {
  const Rows vectors = network.run(test_pictures(network.side()));
  if (!vectors.allFinite() || vectors.row(0).isApprox(vectors.row(1)))
    fail(Fault::kInvalid, "the model does not tell two test pictures apart");
  if (vectors.cols() < shortest || vectors.cols() > 16384)
    fail(Fault::kInvalid, "the model gives {} numbers for a picture; expected a vector of 8 to 16384", vectors.cols());
  return vectors.cols();
}

/// OpenCV runs what it can. An error names the user's file.
std::string runner_of(const fs::path& onnx) {
  try {
    try_out(*onnx_network(onnx, 224, 1));
    return "onnx";
  } catch (const Error&) {
    try_out(*picture_network(std::make_unique<Runtime>(onnx)));
    return "openvino";
  }
}

void convert_transformer(const ModelFiles& files, const StagingFolder& staging, const ModelCard& card) {
  const auto path = files.beside(kConfigFile);
  const ModelConfig config(path ? parse_json(read_text_file(*path, 1U << 24U), kConfigFile) : Json::object());
  const Weights weights = map_safetensors(files.weights);
  converted(weights, config, Half::kPictures)->save(network_path(staging.path(), Half::kPictures));
  if (card.kind != "siglip" && card.kind != "owlvit") return;
  const char* tokenizer = card.kind == "siglip" ? kPiecesFile : kMergesFile;
  const auto words = files.beside(tokenizer);
  if (!words) fail(Fault::kNotFound, "the model reads text, and so needs its {} beside the weights", tokenizer);
  staging.copy(*words, tokenizer);
  converted(weights, config, Half::kText)->save(network_path(staging.path(), Half::kText));
}

void learn_vocabulary(ModelCard& card, const std::function<Eigen::VectorXf(const std::string&)>& vector_of) {
  for (const Category& category : categories()) {
    for (const std::string& phrase : category.phrases) card.categories[phrase] = vector_of(phrase);
  }
}

void try_describer(const fs::path& folder, ModelCard& card) {
  const Model model = load_model(card, folder, ModelUse::kLabels);
  const Eigen::Index length = try_out(*model.pictures);
  card.imagenet |= (card.kind == "onnx" || card.kind == "openvino") && length == 1000;
  if (model.text)
    learn_vocabulary(card, [&](const std::string& phrase) { return model.text->run(caption_for(phrase)); });
}

void try_recognizer(const fs::path& folder, ModelCard& card) {
  try_out(*picture_network(std::make_unique<Runtime>(network_path(folder, Half::kPictures))), 4);
  const auto recognizer = load_recognizer(card, folder);
  learn_vocabulary(card, [&](const std::string& phrase) { return recognizer->query_for(phrase); });
}

void try_detector(const fs::path& folder) {
  // Without a threshold, sound weights make some guess at any picture.
  const auto detector = load_detector(folder, {.pixels = 128 * 128, .min_score = 0});
  const std::vector<ColorImage> pictures = test_pictures(128);
  const std::vector<Rectangle> first = detector->find(pictures[0]);
  const std::vector<Rectangle> second = detector->find(pictures[1]);
  if (first.empty() || second.empty() || first.front().score == second.front().score)
    fail(Fault::kInvalid, "the model does not tell two test pictures apart");
}

}  // namespace

void check_model_name(const std::string& name) {
  const auto plain = [](unsigned char c) { return std::isalnum(c) != 0 || c == '-' || c == '_' || c == '.'; };
  if (name.empty() || name.front() == '.' || name == "auto" || name == "none" || name == "shapes" ||
      !std::ranges::all_of(name, plain))
    fail(Fault::kInvalid, "{} cannot be the name of a model; give one of letters, digits and dashes with --name",
         quote(name));
}

ModelCard install_model(const ModelFiles& files, const fs::path& folder) {
  check_model_name(files.name);
  ModelCard card{files.name, kind_of(files.weights), files.source, sha256_of(File::open(files.weights))};
  const StagingFolder staging(folder);
  if (card.kind == "resnet") {
    const Weights weights = map_safetensors(files.weights);
    write_file(staging.path() / kOnnxFile, resnet_as_onnx(weights));
    card.imagenet = resnet_classes(weights) == 1000;
  } else if (card.kind == "onnx") {
    card.kind = runner_of(files.weights);
    staging.copy(files.weights, kOnnxFile);
  } else {
    convert_transformer(files, staging, card);
  }
  if (card.serves(ModelUse::kDetector)) {
    try_detector(staging.path());
  } else {
    (card.serves(ModelUse::kRecognizer) ? try_recognizer : try_describer)(staging.path(), card);
  }
  write_card(card, staging.path());
  fs::remove_all(folder / card.name);
  fs::rename(staging.path(), folder / card.name);
  return card;
}

}  // namespace lastseen
