#include "engine/models/installing.h"

#include <tbb/parallel_for.h>
#include <unistd.h>

#include "formats/bytes/digest.h"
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
  const Weights mapped = map_safetensors(weights);
  if (is_dinov2(mapped)) return "dinov2";
  if (is_siglip(mapped)) return "siglip";
  if (is_detr(mapped)) return "detr";
  if (is_resnet(mapped)) return "resnet";
  fail(Fault::kInvalid,
       "these are not the weights of a ResNet, DINOv2, SigLIP or DETR; export any other model as ONNX");
}

std::vector<ColorImage> test_pictures(int side) {
  std::vector<ColorImage> pictures(2, {side, side, Cutout::kGrey});
  for (int pixel = 0; pixel < pictures[1].size(); pixel += 3)
    pictures[1][pixel] = {255, static_cast<std::uint8_t>(pixel), 0};
  return pictures;
}

/// The length of its vectors.
Eigen::Index try_out(const Network& network) {
  const Rows vectors = network.run(test_pictures(network.side()));
  if (!vectors.allFinite() || vectors.row(0).isApprox(vectors.row(1)))
    fail(Fault::kInvalid, "the model does not tell two test pictures apart");
  if (vectors.cols() < 8 || vectors.cols() > 16384)
    fail(Fault::kInvalid, "the model gives {} numbers for a picture; expected a vector of 8 to 16384", vectors.cols());
  return vectors.cols();
}

void prepare_describer(const ModelFiles& files, const StagingFolder& staging, ModelCard& card) {
  if (card.kind == "resnet") {
    const Weights weights = map_safetensors(files.weights);
    write_file(staging.path() / card.weights_file(), resnet_as_onnx(weights));
    card.imagenet = resnet_classes(weights) == 1000;
  } else {
    if (card.kind == "onnx") try_out(*onnx_network(files.weights, 224, 1));  // So that an error names the user's file.
    staging.copy(files.weights, card.weights_file());
  }
  if (card.kind == "siglip") staging.copy(files.pieces(), kPiecesFile);

  const Model model = load_model(card, staging.path(), ModelUse::kLabels);
  const Eigen::Index length = try_out(*model.pictures);
  card.imagenet |= card.kind == "onnx" && length == 1000;
  if (model.text) {
    for (const Category& category : categories()) card.categories[category.word];
    tbb::parallel_for(std::size_t{0}, categories().size(), [&](std::size_t i) {
      card.categories.at(categories()[i].word) = model.text->run(caption_for(categories()[i].word));
    });
  }
}

void prepare_detector(const ModelFiles& files, const StagingFolder& staging, ModelCard& card) {
  write_file(staging.path() / kTrunkFile, resnet_trunk_as_onnx(map_safetensors(files.weights), kDetrTrunkPrefix));
  staging.copy(files.weights, card.weights_file());
  // Without a threshold, sound weights make some guess at any picture.
  const auto detector = detr_detector(map_safetensors(staging.path() / card.weights_file()),
                                      staging.path() / kTrunkFile, {.pixels = 128 * 128, .min_score = 0});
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
  (card.kind == "detr" ? prepare_detector : prepare_describer)(files, staging, card);
  write_card(card, staging.path());
  fs::remove_all(folder / card.name);
  fs::rename(staging.path(), folder / card.name);
  return card;
}

}  // namespace lastseen
