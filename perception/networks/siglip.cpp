
#include "perception/networks/transformer.h"
#include "perception/networks/word_pieces.h"

namespace lastseen {

namespace {

Encoder siglip_encoder(const Weights& weights, const std::string& half) {
  return {weights,
          {half + ".encoder.layers.", "layer_norm1", "self_attn.q_proj", "self_attn.k_proj", "self_attn.v_proj",
           "self_attn.out_proj", "layer_norm2"}};
}

class SiglipPictures : public Network {
 public:
  explicit SiglipPictures(Weights weights)
      : weights_(std::move(weights)),
        kernel_(weights_.at("vision_model.embeddings.patch_embedding.weight")),
        positions_(rows_of(weights_.at("vision_model.embeddings.position_embedding.weight"))),
        encoder_(siglip_encoder(weights_, "vision_model")) {}

  int side() const override {
    return static_cast<int>(kernel_.shape.back()) * static_cast<int>(std::sqrt(positions_.rows()));
  }

  Rows run(const std::vector<ColorImage>& pictures) const override {
    Rows vectors(pictures.size(), positions_.cols());
    for (int i = 0; i < std::ssize(pictures); ++i) {
      const auto scaled = [](const Rgb& color, int channel) { return static_cast<float>(color[channel]) / 127.5F - 1; };
      Rows tokens = Linear(weights_, "vision_model.embeddings.patch_embedding")(
          patches_of(pictures[i], static_cast<int>(kernel_.shape.back()), scaled));
      if (tokens.rows() != positions_.rows() || tokens.cols() != positions_.cols())
        fail(Fault::kInvalid, "the model's position embeddings are not those of SigLIP");
      tokens += positions_;
      vectors.row(i) = pooled(LayerNorm(weights_, "vision_model.post_layernorm")(encoder_(std::move(tokens), 1)));
    }
    return vectors;
  }

 private:
  /// A learned probe attends to all tokens.
  Rows pooled(const Rows& tokens) const {
    const std::string head = "vision_model.head.";
    const auto third = [&](const char* name, int index) {
      const std::span<const float> all = weights_.at(head + name).values;
      return Tensor{{}, all.subspan(index * all.size() / 3, all.size() / 3)};
    };
    const auto project = [&](int index, const Rows& input) {
      return Linear(third("attention.in_proj_weight", index), third("attention.in_proj_bias", index))(input);
    };
    const Rows attended = Linear(weights_, head + "attention.out_proj")(
        attend(project(0, rows_of(weights_.at(head + "probe"))), project(1, tokens), project(2, tokens), 64));
    const Rows wide = gelu(Linear(weights_, head + "mlp.fc1")(LayerNorm(weights_, head + "layernorm")(attended)));
    return attended + Linear(weights_, head + "mlp.fc2")(wide);
  }

  Weights weights_;
  const Tensor& kernel_;
  Eigen::Map<const Rows> positions_;
  Encoder encoder_;
};

class SiglipText : public TextNetwork {
 public:
  SiglipText(Weights weights, const fs::path& pieces)
      : weights_(std::move(weights)), encoder_(siglip_encoder(weights_, "text_model")), pieces_(pieces) {}

  Eigen::VectorXf run(const std::string& text) const override {
    // It was trained on lower case without punctuation, padded with the end token.
    std::string plain = lowered(text);
    std::erase_if(plain, [](unsigned char c) { return std::ispunct(c) != 0; });
    const std::vector<int> ids = pieces_.ids_of(plain);
    const auto words = rows_of(weights_.at("text_model.embeddings.token_embedding.weight"));
    Rows tokens = rows_of(weights_.at("text_model.embeddings.position_embedding.weight"));
    if (words.rows() < pieces_.count() || words.cols() != tokens.cols())
      fail(Fault::kInvalid, "the SentencePiece model is not the one that these weights were trained with");
    for (int i = 0; i < tokens.rows(); ++i)
      tokens.row(i) += words.row(i < std::ssize(ids) && i + 1 < tokens.rows() ? ids[i] : pieces_.end_id());
    const Rows last = encoder_(std::move(tokens), 1).bottomRows(1);
    return Linear(weights_, "text_model.head")(LayerNorm(weights_, "text_model.final_layer_norm")(last))
        .row(0)
        .normalized();
  }

 private:
  Weights weights_;
  Encoder encoder_;
  WordPieces pieces_;
};

}  // namespace

bool is_siglip(const Weights& weights) {
  return weights.has("vision_model.head.probe") && weights.has("text_model.head.weight");
}

std::unique_ptr<Network> siglip_picture_network(Weights weights) {
  return std::make_unique<SiglipPictures>(std::move(weights));
}

std::unique_ptr<TextNetwork> siglip_text_network(Weights weights, const fs::path& pieces) {
  return std::make_unique<SiglipText>(std::move(weights), pieces);
}

}  // namespace lastseen
