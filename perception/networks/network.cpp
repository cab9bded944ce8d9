#include "perception/networks/network.h"

#include "core/text.h"
#include "perception/networks/byte_pairs.h"
#include "perception/networks/word_pieces.h"

namespace lastseen {

namespace {

class PictureNetwork : public Network {
 public:
  explicit PictureNetwork(std::unique_ptr<Runtime> runtime) : runtime_(std::move(runtime)) {}

  int side() const override { return runtime_->input_length() > 0 ? runtime_->input_length() : 224; }

  Rows run(const std::vector<ColorImage>& pictures) const override {
    Rows vectors;
    for (int i = 0; i < std::ssize(pictures); ++i) {
      const Rows output = runtime_->run(pictures[i]).front();
      vectors.resize(std::ssize(pictures), output.cols());
      vectors.row(i) = output.row(0);
    }
    return vectors;
  }

 private:
  std::unique_ptr<Runtime> runtime_;
};

class SiglipText : public TextNetwork {
 public:
  SiglipText(std::unique_ptr<Runtime> runtime, const fs::path& pieces)
      : runtime_(std::move(runtime)), pieces_(pieces) {}

  Eigen::VectorXf run(const std::string& text) const override {
    // It was trained on lower case without punctuation, padded with the end token.
    std::string plain = lowered(text);
    std::erase_if(plain, [](unsigned char c) { return std::ispunct(c) != 0; });
    const std::vector<int> pieces = pieces_.ids_of(plain);
    std::vector<std::int64_t> ids(runtime_->input_length(), pieces_.end_id());
    std::copy_n(pieces.begin(), std::min(pieces.size(), ids.size() - 1), ids.begin());
    return runtime_->run(std::move(ids)).front().row(0);
  }

 private:
  std::unique_ptr<Runtime> runtime_;
  WordPieces pieces_;
};

class OwlvitText : public TextNetwork {
 public:
  OwlvitText(std::unique_ptr<Runtime> runtime, const fs::path& merges) : runtime_(std::move(runtime)), pairs_(merges) {}

  Eigen::VectorXf run(const std::string& text) const override {
    const std::vector<int> pieces = pairs_.ids_of(text);
    std::vector<std::int64_t> ids(runtime_->input_length());
    ids.front() = pairs_.start_id();
    *std::copy_n(pieces.begin(), std::min(pieces.size(), ids.size() - 2), ids.begin() + 1) = pairs_.end_id();
    return runtime_->run(std::move(ids)).front().row(0);
  }

 private:
  std::unique_ptr<Runtime> runtime_;
  BytePairs pairs_;
};

}  // namespace

std::unique_ptr<Network> picture_network(std::unique_ptr<Runtime> runtime) {
  return std::make_unique<PictureNetwork>(std::move(runtime));
}

std::unique_ptr<TextNetwork> siglip_text_network(std::unique_ptr<Runtime> runtime, const fs::path& pieces) {
  return std::make_unique<SiglipText>(std::move(runtime), pieces);
}

std::unique_ptr<TextNetwork> owlvit_text_network(std::unique_ptr<Runtime> runtime, const fs::path& merges) {
  return std::make_unique<OwlvitText>(std::move(runtime), merges);
}

}  // namespace lastseen
