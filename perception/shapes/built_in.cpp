#include <algorithm>
#include <mutex>

#include "core/error.h"
#include "core/text.h"
#include "perception/shapes/generated.h"
#include "perception/shapes/prior.h"

namespace lastseen {
namespace {

struct BuiltInKind {
  Mesh (*generate)(Random&);
  std::array<std::string_view, 8> labels;  ///< The first is its name.
};

constexpr std::array kBuiltInKinds{
    BuiltInKind{generate_chair, {"chair", "armchair", "office chair", "folding chair", "dining chair", "swivel chair"}},
    BuiltInKind{generate_table, {"table", "desk", "dining table", "coffee table", "side table"}},
    BuiltInKind{generate_mug, {"mug", "cup", "coffee mug", "coffee cup", "teacup"}},
    BuiltInKind{generate_bottle,
                {"bottle", "water bottle", "wine bottle", "beer bottle", "pop bottle", "pill bottle", "flask"}},
    BuiltInKind{generate_box, {"box", "carton", "cardboard box", "cereal box", "parcel", "package", "book"}},
    BuiltInKind{generate_car, {"car", "automobile", "van", "minivan", "taxi", "cab", "sports car", "suv"}},
};

const BuiltInKind* built_in_kind(std::string_view label) {
  std::string word = lowered(trimmed(label));
  std::ranges::replace(word, '_', ' ');
  for (const BuiltInKind& kind : kBuiltInKinds)
    if (!word.empty() && std::ranges::count(kind.labels, word) > 0) return &kind;
  return nullptr;
}

}  // namespace

std::vector<std::string> built_in_labels() {
  std::vector<std::string> labels;
  for (const BuiltInKind& kind : kBuiltInKinds) labels.emplace_back(kind.labels.front());
  return labels;
}

std::string built_in_label(std::string_view label) {
  const BuiltInKind* kind = built_in_kind(label);
  return std::string(kind != nullptr ? kind->labels.front() : "");
}

std::vector<Mesh> generate_shapes(std::string_view label, int count, Random& random) {
  const BuiltInKind* kind = built_in_kind(label);
  if (kind == nullptr) fail(Fault::kNotFound, "no shapes are built in for {}", quote(label));
  std::vector<Mesh> meshes;
  for (int i = 0; i < count; ++i) meshes.push_back(kind->generate(random));
  return meshes;
}

const ShapePrior* built_in_prior(std::string_view label) {
  constexpr int kMeshes = 100;
  static std::array<std::once_flag, kBuiltInKinds.size()> trained;
  static std::array<ShapePrior, kBuiltInKinds.size()> priors;
  const BuiltInKind* kind = built_in_kind(label);
  if (kind == nullptr) return nullptr;
  const auto index = kind - kBuiltInKinds.data();
  std::call_once(trained[index], [&] {
    Random random(kind->labels.front());
    priors[index] = train_prior(generate_shapes(label, kMeshes, random));
  });
  return &priors[index];
}

}  // namespace lastseen
