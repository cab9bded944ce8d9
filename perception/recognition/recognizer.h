#pragma once

#include <map>

#include "core/proposal.h"
#include "perception/networks/network.h"

namespace lastseen {

/// An open-vocabulary detector: OWL-ViT, asked for every kind of thing in the vocabulary. Safe from several threads.
class Recognizer {
 public:
  /// Vectors of the text network, by phrase.
  using Queries = std::map<std::string, Eigen::VectorXf>;

  Recognizer(std::string name, std::unique_ptr<Runtime> pictures, std::unique_ptr<TextNetwork> text,
             Queries vocabulary);

  const std::string& name() const { return name_; }
  Eigen::VectorXf query_for(const std::string& words) const;

  /// The surest first, down to mere suspicions. `more` are kinds of thing beyond the vocabulary.
  std::vector<Proposal> propose(const ColorImage& picture, const Queries& more = {}) const;

 private:
  std::string name_;
  std::unique_ptr<Runtime> pictures_;
  std::unique_ptr<TextNetwork> text_;
  Queries vocabulary_;
};

}  // namespace lastseen
