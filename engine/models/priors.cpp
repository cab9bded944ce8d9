#include "engine/models/priors.h"

#include <algorithm>

#include "formats/bytes/digest.h"
#include "formats/meshes/prior_file.h"

namespace lastseen {
namespace {

constexpr const char* kPriorFolder = "shapes";
constexpr const char* kPriorExtension = ".prior";
constexpr std::size_t kLongestPriorLabel = 80;  // Escaping may triple it, and names have 255 bytes.

/// Empty if the label can have no file.
std::string prior_file_name(std::string_view label) {
  const std::string word = lowered(trimmed(label));
  if (word.empty() || word.size() > kLongestPriorLabel) return {};
  std::string name;
  for (const unsigned char c : word) {
    const bool plain = (c >= 'a' && c <= 'z') || (c >= '0' && c <= '9') || c == '-' || c == '_';
    name += plain ? std::string(1, static_cast<char>(c)) : fmt::format("%{:02X}", c);
  }
  return name + kPriorExtension;
}

std::optional<fs::path> trained_prior_path(const ModelOptions& options, std::string_view label) {
  for (const std::string& name : {prior_file_name(label), prior_file_name(built_in_label(label))}) {
    fs::path path = fs::path(options.folder) / kPriorFolder / name;
    std::error_code absent;
    if (!options.folder.empty() && !name.empty() && fs::is_regular_file(path, absent)) return path;
  }
  return std::nullopt;
}

}  // namespace

std::shared_ptr<const ShapePrior> find_prior(const ModelOptions& options, std::string_view label) {
  if (const auto path = trained_prior_path(options, label)) return std::make_shared<ShapePrior>(load_prior(*path));
  return {std::shared_ptr<void>(), built_in_prior(label)};  // Those last as long as the program.
}

std::string prior_version(const ModelOptions& options, std::string_view label) {
  if (const auto path = trained_prior_path(options, label)) {
    try {
      return fmt::format("trained-{:016x}", checksum_of(File::open(*path).read(0, kPriorHeaderBytes)));
    } catch (const Error&) {
      return "unreadable";
    }
  }
  const std::string built_in = built_in_label(label);
  return built_in.empty() ? "" : fmt::format("{}-{}", built_in, kBuiltInPriorVersion);
}

fs::path prior_path(const fs::path& models_folder, std::string_view label) {
  const std::string name = prior_file_name(label);
  if (name.empty())
    fail(Fault::kInvalid, "{} cannot be the label of a prior; give one of 1 to {} bytes with --label", quote(label),
         kLongestPriorLabel);
  return models_folder / kPriorFolder / name;
}

void install_prior(const ShapePrior& prior, const fs::path& models_folder, std::string_view label) {
  const fs::path path = prior_path(models_folder, label);
  std::error_code error;
  fs::create_directories(path.parent_path(), error);
  if (error) fail(Fault::kSystem, "cannot create {}: {}", printable(path.parent_path().string()), error.message());
  File file = File::temporary(path.parent_path());
  file.append(write_prior(prior));
  // The daemon may run as another user.
  fs::permissions(file.path(), fs::perms::group_read | fs::perms::others_read, fs::perm_options::add);
  file.keep_as(path);
}

ShapePrior load_prior(const fs::path& path) { return read_prior(read_file(path, kMostPriorBytes), path.string()); }

std::vector<std::string> trained_labels(const fs::path& models_folder) {
  std::vector<std::string> labels;
  std::error_code absent;
  for (const fs::directory_entry& entry : fs::directory_iterator(models_folder / kPriorFolder, absent)) {
    const auto label = percent_decode(entry.path().stem().string());
    if (label && entry.is_regular_file(absent) && entry.path().filename() == prior_file_name(*label))
      labels.push_back(*label);
  }
  std::ranges::sort(labels);
  return labels;
}

}  // namespace lastseen
