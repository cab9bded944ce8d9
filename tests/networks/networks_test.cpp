// Holds each graph to what the transformers library makes of the same weights. See make_references.py.
#include <gmock/gmock.h>

#include "formats/networks/architectures.h"
#include "formats/networks/safetensors.h"
#include "perception/networks/byte_pairs.h"
#include "perception/networks/runtime.h"

namespace lastseen {
namespace {

const fs::path kReferences = fs::path(LASTSEEN_TESTS_DIR) / "networks";
const std::vector<std::int64_t> kReferenceIds{18, 3, 7, 19, 0, 0};

struct Reference {
  Weights weights;
  Json json;

  explicit Reference(const std::string& name)
      : weights(map_safetensors(kReferences / (name + ".safetensors"))),
        json(Json::parse(read_file(kReferences / (name + ".json")))) {}

  ModelConfig config() const { return ModelConfig(json["config"]); }

  /// As a share of the expected output's length.
  float error_of(const Rows& output, const char* key) const {
    const auto expected = json[key].get<std::vector<float>>();
    if (std::ssize(expected) != output.size()) return 1;
    const auto vector = Eigen::VectorXf::Map(expected.data(), output.size());
    return (Eigen::VectorXf::Map(output.data(), output.size()) - vector).norm() / vector.norm();
  }
};

ColorImage reference_picture(int width, int height) {
  ColorImage picture(width, height);
  for (int v = 0; v < height; ++v) {
    for (int u = 0; u < width; ++u)
      picture(u, v) = {static_cast<std::uint8_t>(u * u + 7 * v), static_cast<std::uint8_t>(5 * u + v * v),
                       static_cast<std::uint8_t>(u * v)};
  }
  return picture;
}

class NetworksTest : public testing::TestWithParam<Precision> {
 protected:
  static float tolerance() { return GetParam() == Precision::kFloat ? 2e-4F : 0.06F; }
};

TEST_P(NetworksTest, Dinov2AgreesWithTransformersAtAnotherSizeThanItWasTrainedFor) {
  const Reference reference("dinov2");
  const Runtime runtime(dinov2_as_onnx(reference.weights, reference.config(), GetParam(), 4), "it");
  EXPECT_LT(reference.error_of(runtime.run(reference_picture(32, 32)).at(0), "vector"), tolerance());
}

TEST_P(NetworksTest, SiglipAgreesWithTransformers) {
  const Reference reference("siglip");
  const Runtime pictures(siglip_pictures_as_onnx(reference.weights, reference.config(), GetParam()), "it");
  const Runtime text(siglip_text_as_onnx(reference.weights, reference.config(), GetParam()), "it");
  EXPECT_LT(reference.error_of(pictures.run(reference_picture(24, 24)).at(0), "picture"), tolerance());
  EXPECT_LT(reference.error_of(text.run(kReferenceIds).at(0), "text"), tolerance());
}

TEST_P(NetworksTest, OwlvitAgreesWithTransformers) {
  const Reference reference("owlvit");
  const Runtime pictures(owlvit_pictures_as_onnx(reference.weights, reference.config(), GetParam()), "it");
  const Runtime text(owlvit_text_as_onnx(reference.weights, reference.config(), GetParam()), "it");
  const std::vector<Rows> outputs = pictures.run(reference_picture(24, 24));
  EXPECT_LT(reference.error_of(outputs.at(0), "boxes"), tolerance());
  EXPECT_LT(reference.error_of(outputs.at(1) * text.run(kReferenceIds).at(0).transpose(), "logits"), tolerance());
}

#ifdef __x86_64__
constexpr std::array kPrecisionsInUse{Precision::kFloat, Precision::kInt8};
#else
constexpr std::array kPrecisionsInUse{Precision::kFloat};
#endif

INSTANTIATE_TEST_SUITE_P(Precisions, NetworksTest, testing::ValuesIn(kPrecisionsInUse),
                         [](const auto& each) { return each.param == Precision::kFloat ? "Float" : "Int8"; });

TEST(DetrTest, AgreesWithTransformersAfterItIsSavedAndOpened) {
  const Reference reference("detr");
  const ScratchFolder folder;
  Runtime(detr_as_onnx(reference.weights, reference.config()), "it").save(folder.path() / "detr.xml");
  const std::vector<Rows> outputs = Runtime(folder.path() / "detr.xml").run(reference_picture(96, 64));
  EXPECT_LT(reference.error_of(outputs.at(0), "boxes"), 2e-4F);
  EXPECT_LT(reference.error_of(outputs.at(1), "chances"), 2e-4F);
}

TEST(ArchitecturesTest, SettingThatIsNotUnderstoodIsRefusedByName) {
  const Reference reference("dinov2");
  for (const auto& [key, value, words] : {std::tuple("use_swiglu_ffn", Json(true), "use_swiglu_ffn"),
                                          {"hidden_act", "silu", "hidden_act"},
                                          {"model_type", "dinov2_with_registers", "model_type"},
                                          {"num_hidden_layers", 1, "more than the 1 layers"},
                                          {"num_hidden_layers", 3, "encoder.layer.2"},
                                          {"num_attention_heads", 5, "5 attention heads"}}) {
    Json config = reference.json["config"];
    config[key] = value;
    EXPECT_THAT([&] { dinov2_as_onnx(reference.weights, ModelConfig(config), Precision::kFloat, 4); },
                testing::ThrowsMessage<Error>(testing::HasSubstr(words)));
  }
}

TEST(BytePairsTest, AgreesWithTransformers) {
  const BytePairs pairs(kReferences / "merges.txt");
  const Json expected = Json::parse(read_file(kReferences / "tokens.json"));
  ASSERT_FALSE(expected.empty());
  for (const auto& [text, ids] : expected.items()) {
    std::vector<int> own = pairs.ids_of(text);
    own.insert(own.begin(), pairs.start_id());
    own.push_back(pairs.end_id());
    EXPECT_EQ(own, ids.get<std::vector<int>>()) << text;
  }
}

}  // namespace
}  // namespace lastseen
