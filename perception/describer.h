#pragma once

#include <map>

#include "core/embedding.h"
#include "core/specimen.h"
#include "perception/networks/network.h"

namespace lastseen {

/// A network, and how to read its output.
struct Model {
  std::string name;
  std::string digest;  ///< Of its weights.
  std::shared_ptr<const Network> pictures;
  bool imagenet = false;  ///< The output ends in the logits of ImageNet's 1,000 classes.
  std::shared_ptr<const TextNetwork> text;
  std::map<std::string, Eigen::VectorXf> categories;  ///< What `text` makes of each.
};

/// Says what things look like and what they are. Either model may be absent. Safe from several threads.
class Describer {
 public:
  explicit Describer(Model appearance = {}, Model labels = {})
      : appearance_(std::move(appearance)), labels_(std::move(labels)) {}

  struct Description {
    Embedding embedding;
    Labels labels;
    Guess by_picture;  ///< What the label model alone makes of it.
  };

  /// Vectors can be compared only if this is the same.
  std::string descriptor() const;
  const Model& appearance_model() const { return appearance_; }
  const Model& label_model() const { return labels_; }

  Description describe(const Specimen& specimen) const;
  /// A unit vector for each view: the network's and a histogram of colours, with equal weight.
  Rows looks_of(const std::vector<Cutout>& views) const;
  /// A unit vector to compare with an embedding's `meaning`; empty if the label model knows no words.
  Eigen::VectorXf meaning_of(const std::string& words) const;
  /// By how much, in log odds, some words fit a picture better than anything in the vocabulary of that longest side.
  /// `words` come from `meaning_of`. It is very low if either vector is empty.
  float lead_of(const Eigen::VectorXf& words, const Eigen::VectorXf& meaning, float size_m) const;

 private:
  Guess category_of(const Specimen& specimen, Description& description) const;

  Model appearance_;
  Model labels_;
};

/// Whether a descriptor has an appearance model.
inline bool names_a_network(const std::string& descriptor) {
  return !descriptor.empty() && !descriptor.starts_with("1//");
}

/// The text that stands for a category, or for what someone searches for.
std::string caption_for(const std::string& words);

/// How SigLIP turns the cosine of a text and a picture into log odds.
inline float caption_logit(float cosine) { return 117.3F * cosine - 12.9F; }

}  // namespace lastseen
