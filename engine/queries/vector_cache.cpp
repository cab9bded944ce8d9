#include "engine/queries/vector_cache.h"

namespace lastseen {

namespace {

/// A loop of a fixed length is one that compilers vectorise.
constexpr std::size_t kDotBlock = 32;

}  // namespace

VectorCache::Coarse VectorCache::Coarse::from(const Eigen::VectorXf& vector) {
  if (vector.size() == 0) return {};
  Coarse coarse{std::vector<std::int8_t>((vector.size() + kDotBlock - 1) / kDotBlock * kDotBlock),
                vector.cwiseAbs().maxCoeff() / 127 + 1e-20F};
  for (Eigen::Index i = 0; i < vector.size(); ++i)
    coarse.values[i] = static_cast<std::int8_t>(std::lround(vector[i] / coarse.scale));
  return coarse;
}

float VectorCache::Coarse::dot(const Coarse& other) const {
  if (values.empty() || values.size() != other.values.size()) return -1;
  int sum = 0;
  for (std::size_t block = 0; block < values.size(); block += kDotBlock) {
    for (std::size_t i = 0; i < kDotBlock; ++i) sum += values[block + i] * other.values[block + i];
  }
  return static_cast<float>(sum) * scale * other.scale;
}

std::vector<float> VectorCache::compare(Database& database, const std::string& descriptor,
                                        const std::vector<StayId>& stays, Eigen::VectorXf Embedding::*part,
                                        const Eigen::VectorXf& vector) {
  const Coarse asked = Coarse::from(vector);
  const std::scoped_lock lock(mutex_);
  if (entries_.size() > 2 * stays.size() + 1000) entries_.clear();
  if (!entries_.empty()) {
    for (const StayId stay : described_since(database, version_)) entries_.erase(stay);
  }
  version_ = last_description_version(database);

  std::vector<float> cosines;
  for (const StayId stay : stays) {
    auto entry = entries_.find(stay);
    if (entry == entries_.end()) {
      const Embedding embedding = find_embedding(database, stay, descriptor).value_or(Embedding());
      entry = entries_.emplace(stay, Entry{Coarse::from(embedding.look), Coarse::from(embedding.meaning)}).first;
    }
    cosines.push_back(asked.dot(part == &Embedding::look ? entry->second.look : entry->second.meaning));
  }
  return cosines;
}

}  // namespace lastseen
