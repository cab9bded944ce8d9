#include <iostream>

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

fs::path verified(const KnownModel& model, const char* file, const char* sha256, const fs::path& scratch) {
  fs::path path = fetch_from_hub(model.repository, file, scratch);
  if (sha256_of(File::open(path)) == sha256) return path;
  fail(Fault::kInvalid,
       "{} of {} does not have the checksum that lastseen was tested with; to take it as it is, get {}", file,
       model.repository, model.repository);
}

/// `wanted` is a known name, a file, a folder, a repository, or a repository and a file in it.
ModelFiles files_of(const std::string& wanted, const fs::path& scratch) {
  constexpr const char* kWeights = "model.safetensors";
  if (const auto* known = std::ranges::find(kKnownModels, wanted, &KnownModel::name); known != kKnownModels.end()) {
    return {wanted, known->repository, verified(*known, kWeights, known->weights_sha256, scratch),
            [known, scratch] { return verified(*known, kPiecesFile, known->pieces_sha256, scratch); }};
  }
  const fs::path path = fs::path(wanted).lexically_normal();
  if (fs::exists(path)) {
    const fs::path weights = fs::absolute(fs::is_directory(path) ? path / kWeights : path);
    return {weights.stem() == "model" ? weights.parent_path().filename() : weights.stem(), weights.filename(), weights,
            [weights] { return weights.parent_path() / kPiecesFile; }};
  }
  const std::vector<fs::path> parts(path.begin(), path.end());
  const bool names_a_file = path.extension() == ".onnx" || path.extension() == ".safetensors";
  if (parts.size() < (names_a_file ? 3 : 2) || path.is_absolute() || wanted.starts_with('.')) {
    std::vector<std::string> names;
    for (const KnownModel& model : kKnownModels) names.emplace_back(model.name);
    fail(Fault::kNotFound, "{} is neither a file nor a model that `lastseen models` lists{}", quote(wanted),
         suggestion(wanted, names));
  }
  const std::string repository = parts[0] / parts[1];
  return {parts[1], wanted,
          fetch_from_hub(repository, parts.size() > 2 ? path.lexically_relative(repository) : kWeights, scratch),
          [repository, scratch] { return fetch_from_hub(repository, kPiecesFile, scratch); }};
}

std::string uses_of(const ModelCard& card) {
  if (card.serves(ModelUse::kDetector)) return "finding things in clips";
  if (!card.serves(ModelUse::kLabels)) return "appearance";
  return card.serves(ModelUse::kAppearance) ? "labels, or appearance" : "labels";
}

void get_models(Context& context, const ModelArguments& arguments) {
  const std::vector<std::string> wanted =
      arguments.models.empty() ? std::vector<std::string>{"dinov2-small", "resnet18"} : arguments.models;
  if (!arguments.name.empty() && wanted.size() > 1) throw Misuse("--name is for one model");
  Json installed = Json::array();
  for (const std::string& model : wanted) {
    const ScratchFolder scratch;
    ModelFiles files = files_of(model, scratch.path());
    if (!arguments.name.empty()) files.name = arguments.name;
    if (files.name != model && std::ranges::count(kKnownModels, files.name, &KnownModel::name) > 0) {
      if (!arguments.name.empty())
        throw Misuse("that name is kept for the model that `lastseen models` lists under it");
      files.name += "-own";
    }
    const ModelCard card = install_model(files, arguments.folder());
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
  for (const KnownModel& model : kKnownModels) {
    list.push_back({{"name", model.name},
                    {"installed", std::ranges::count(cards, model.name, &ModelCard::name) > 0},
                    {"purpose", model.purpose},
                    {"source", model.repository},
                    {"megabytes", model.megabytes}});
  }
  for (const ModelCard& card : cards) {
    if (std::ranges::count(kKnownModels, card.name, &KnownModel::name) > 0) continue;
    list.push_back({{"name", card.name},
                    {"installed", true},
                    {"purpose", uses_of(card)},
                    {"source", card.source},
                    {"megabytes", fs::file_size(arguments.folder() / card.name / card.weights_file()) / 1'000'000}});
  }
  if (context.printed_json(list)) return;
  std::vector<std::vector<std::string>> rows{{"NAME", "INSTALLED", "MB", "FOR", "FROM"}};
  for (const Json& model : list)
    rows.push_back({shown(model["name"]), model["installed"] == true ? "yes" : "no", model["megabytes"].dump(),
                    shown(model["purpose"]), shown(model["source"])});
  print_table(rows);
  std::cout << fmt::format("The folder is {}. `lastseen models get` installs dinov2-small and resnet18.\n",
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
  with_folder(command.subcommand("get", "Download, convert and check models; by default dinov2-small and resnet18"))
      .option("models", arguments->models, "",
              "Listed names, ONNX or safetensors files, or OWNER/REPOSITORY[/FILE] on Hugging Face")
      .option("--name", arguments->name, "NAME", "What to call it")
      .action([&context, arguments] { get_models(context, *arguments); });
  with_folder(command.subcommand("remove", "Delete an installed model"))
      .required("name", arguments->name, "", "As `lastseen models` lists it")
      .action([&context, arguments] { remove_model(context, *arguments); });
}

}  // namespace lastseen
