#include <iostream>

#include "core/error.h"
#include "core/text.h"
#include "engine/models/installing.h"
#include "formats/bytes/digest.h"
#include "tools/client/display.h"
#include "tools/data/commands.h"
#include "tools/data/hub.h"

namespace lastseen {

namespace {

struct ModelArguments {
  std::vector<std::string> models;
  std::string name;
  std::string given_folder;

  fs::path folder() const { return given_folder.empty() ? default_models_folder() : fs::path(given_folder); }
};

/// Keeps the downloads of one model. If the network fails, it stays for the next try, but only for a known model,
/// whose files cannot change meanwhile.
class DownloadFolder {
 public:
  DownloadFolder(const fs::path& models, const std::string& wanted)
      : path_(models / (".download-" + sha256_of(wanted).substr(0, 16))) {
    if (std::ranges::count(known_models(), wanted, &KnownModel::name) == 0) remove();
  }

  fs::path fetch(const HubRepository& repository, const std::string& file) const {
    if (const auto path = find(repository, file)) return *path;
    fail(Fault::kNotFound, "Hugging Face answered 404: there is no {} in {}", printable(file),
         printable(repository.name));
  }
  std::optional<fs::path> find(const HubRepository& repository, const std::string& file) const {
    std::error_code error;
    fs::create_directories(path_, error);
    if (error) fail(Fault::kSystem, "cannot write to {}: {}", printable(path_.parent_path().string()), error.message());
    return fetch_from_hub(repository, file, path_);
  }
  void remove() const {
    std::error_code absent;
    fs::remove_all(path_, absent);
  }

 private:
  fs::path path_;
};

fs::path verified(const KnownModel& model, const std::string& file, const DownloadFolder& downloads) {
  fs::path path = downloads.fetch({model.repository, model.revision}, file);
  if (sha256_of(File::open(path)) == model.sha256.at(file)) return path;
  fail(Fault::kInvalid,
       "{} of {} does not have the checksum that lastseen was tested with; to take it as it is, get {}", file,
       model.repository, model.repository);
}

/// `wanted` is a known name, a file, a folder, a repository, or a repository and a file in it.
ModelFiles files_of(const std::string& wanted, const DownloadFolder& downloads) {
  if (const auto known = std::ranges::find(known_models(), wanted, &KnownModel::name); known != known_models().end()) {
    return {wanted, known->repository, verified(*known, kWeightsFile, downloads),
            [known, &downloads](const std::string& file) { return verified(*known, file, downloads); }};
  }
  const fs::path path = fs::path(wanted).lexically_normal();
  if (fs::exists(path)) {
    const fs::path weights = fs::absolute(fs::is_directory(path) ? path / kWeightsFile : path);
    return {weights.stem() == "model" ? weights.parent_path().filename() : weights.stem(), weights.filename(), weights,
            [folder = weights.parent_path()](const std::string& file) {
              return fs::exists(folder / file) ? std::optional(folder / file) : std::nullopt;
            }};
  }
  const std::vector<fs::path> parts(path.begin(), path.end());
  const bool names_a_file = path.extension() == ".onnx" || path.extension() == ".safetensors";
  if (parts.size() < (names_a_file ? 3 : 2) || path.is_absolute() || wanted.starts_with('.')) {
    std::vector<std::string> names;
    for (const KnownModel& model : known_models()) names.emplace_back(model.name);
    fail(Fault::kNotFound, "{} is neither a file nor a model that `lastseen models` lists{}", quote(wanted),
         suggestion(wanted, names));
  }
  const HubRepository repository{parts[0] / parts[1]};
  return {parts[1], wanted,
          downloads.fetch(repository, parts.size() > 2 ? path.lexically_relative(repository.name) : kWeightsFile),
          [repository, &downloads](const std::string& file) { return downloads.find(repository, file); }};
}

std::string uses_of(const ModelCard& card) {
  if (card.serves(ModelUse::kDetector)) return "finding things in clips";
  if (card.serves(ModelUse::kRecognizer)) return "finding things that never moved, and people";
  if (!card.serves(ModelUse::kLabels)) return "appearance";
  return card.serves(ModelUse::kAppearance) ? "labels, or appearance" : "labels";
}

ModelCard get_model(const std::string& wanted, const ModelArguments& arguments, const DownloadFolder& downloads) {
  ModelFiles files = files_of(wanted, downloads);
  if (!arguments.name.empty()) files.name = arguments.name;
  if (files.name != wanted && std::ranges::count(known_models(), files.name, &KnownModel::name) > 0) {
    if (!arguments.name.empty()) throw Misuse("that name is kept for the model that `lastseen models` lists under it");
    files.name += "-own";
  }
  return install_model(files, arguments.folder());
}

/// Those that are installed are left out, unless all are.
std::vector<std::string> default_models(const fs::path& folder) {
  const std::vector<ModelCard> cards = installed_models(folder);
  std::vector<std::string> all;
  std::vector<std::string> missing;
  for (const KnownModel& model : known_models()) {
    if (!model.by_default) continue;
    all.emplace_back(model.name);
    if (std::ranges::count(cards, model.name, &ModelCard::name) == 0) missing.emplace_back(model.name);
  }
  return missing.empty() ? all : missing;
}

std::uintmax_t megabytes_in(const fs::path& folder) {
  std::uintmax_t bytes = 0;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder))
    bytes += entry.is_regular_file() ? entry.file_size() : 0;
  return bytes / 1'000'000;
}

void get_models(Context& context, const ModelArguments& arguments) {
  const std::vector<std::string> wanted =
      arguments.models.empty() ? default_models(arguments.folder()) : arguments.models;
  if (!arguments.name.empty() && arguments.models.size() != 1) throw Misuse("--name is for one model");
  Json installed = Json::array();
  for (const std::string& model : wanted) {
    const DownloadFolder downloads(arguments.folder(), model);
    ModelCard card;
    try {
      card = get_model(model, arguments, downloads);
    } catch (const Error&) {
      downloads.remove();
      throw;
    }
    downloads.remove();
    installed.push_back({{"name", card.name}, {"kind", card.kind}, {"source", card.source}, {"sha256", card.digest}});
    if (!context.json)
      std::cout << fmt::format("Installed {} ({}) in {}.\n", card.name, uses_of(card),
                               printable(arguments.folder().string()))
                << std::flush;
  }
  if (!context.printed_json(installed))
    std::cout << "Restart lastseend; `lastseen status` then says which models it uses.\n";
}

void list_models(Context& context, const ModelArguments& arguments) {
  const std::vector<ModelCard> cards = installed_models(arguments.folder());
  Json list = Json::array();
  for (const KnownModel& model : known_models()) {
    list.push_back({{"name", model.name},
                    {"installed", std::ranges::count(cards, model.name, &ModelCard::name) > 0},
                    {"purpose", model.purpose},
                    {"source", model.repository},
                    {"megabytes", model.megabytes}});
  }
  for (const ModelCard& card : cards) {
    if (std::ranges::count(known_models(), card.name, &KnownModel::name) > 0) continue;
    list.push_back({{"name", card.name},
                    {"installed", true},
                    {"purpose", uses_of(card)},
                    {"source", card.source},
                    {"megabytes", megabytes_in(arguments.folder() / card.name)}});
  }
  if (context.printed_json(list)) return;
  std::vector<std::vector<std::string>> rows{{"NAME", "INSTALLED", "MB", "FOR", "FROM"}};
  for (const Json& model : list)
    rows.push_back({shown(model["name"]), model["installed"] == true ? "yes" : "no", model["megabytes"].dump(),
                    shown(model["purpose"]), shown(model["source"])});
  print_table(rows);
  std::cout << fmt::format("The folder is {}. `lastseen models get` installs dinov2-small, siglip and owlvit.\n",
                           printable(arguments.folder().string()));
}

void remove_model(Context& context, const ModelArguments& arguments) {
  check_model_name(arguments.name);
  const fs::path folder = arguments.folder() / arguments.name;
  if (!fs::exists(folder / "model.json"))
    fail(Fault::kNotFound, "{} holds no model {}", printable(arguments.folder().string()), quote(arguments.name));
  fs::remove_all(folder);
  if (!context.printed_json({{"removed", arguments.name}})) std::cout << "Removed " << arguments.name << ".\n";
}

}  // namespace

void declare_models(const Command& command, Context& context) {
  const auto arguments = std::make_shared<ModelArguments>();
  const auto with_folder = [&](const Command& which) {
    return which.option("--folder", arguments->given_folder, "FOLDER",
                        "The daemon's models.folder, if that is not the default");
  };
  with_folder(command).action([&context, arguments] { list_models(context, *arguments); });
  with_folder(
      command.subcommand("get", "Download, convert and check models; by default dinov2-small, siglip and owlvit"))
      .option("models", arguments->models, "",
              "Listed names, ONNX or safetensors files, or OWNER/REPOSITORY[/FILE] on Hugging Face")
      .option("--name", arguments->name, "NAME", "What to call it")
      .action([&context, arguments] { get_models(context, *arguments); });
  with_folder(command.subcommand("remove", "Delete an installed model"))
      .required("name", arguments->name, "", "As `lastseen models` lists it")
      .action([&context, arguments] { remove_model(context, *arguments); });
}

}  // namespace lastseen
