#include <iostream>

#include "engine/models/priors.h"
#include "tools/client/display.h"
#include "tools/data/commands.h"
#include "tools/import/mesh_folder.h"

namespace lastseen {

namespace {

struct ShapesArguments {
  std::string meshes;
  std::string label;
  std::string up = "y";
  std::string given_folder;

  fs::path folder() const { return given_folder.empty() ? default_models_folder() : fs::path(given_folder); }
};

ShapePrior train_with_progress(const std::vector<Mesh>& meshes) {
  std::cerr << fmt::format("Training on {} meshes.\n", meshes.size());
  std::optional<ProgressBar> bar;
  return train_prior(meshes, [&](int, int total) {
    if (!bar) bar.emplace("Training", total);
    bar->advance();
  });
}

void train_shapes(Context& context, const ShapesArguments& arguments) {
  if (arguments.up != "y" && arguments.up != "z") throw Misuse("--up is y or z");
  const std::string label =
      lowered(trimmed(arguments.label.empty() ? label_of_folder(arguments.meshes) : arguments.label));
  const fs::path path = prior_path(arguments.folder(), label);
  const MeshFolder found = read_mesh_folder(arguments.meshes, arguments.up);
  Json skipped = Json::array();
  for (const auto& [file, reason] : found.skipped) {
    skipped.push_back({{"file", file}, {"reason", reason}});
    std::cerr << fmt::format("Skipped {}: {}\n", file, reason);
  }
  if (std::ssize(found.meshes) < kFewestTrainingMeshes)
    fail(Fault::kInvalid, "training needs at least {} meshes, and {} holds {} that can be used", kFewestTrainingMeshes,
         printable(arguments.meshes), found.meshes.size());
  install_prior(train_with_progress(found.meshes), arguments.folder(), label);
  if (context.printed_json({{"label", printable(label)},
                            {"file", printable(path.string())},
                            {"meshes", found.meshes.size()},
                            {"skipped", skipped}}))
    return;
  std::cout << fmt::format("Trained {} on {} meshes, skipped {}, and wrote {}.\n", quote(label), found.meshes.size(),
                           counted(std::ssize(skipped), "file"), printable(path.string()));
}

void list_shapes(Context& context, const ShapesArguments& arguments) {
  const std::vector<std::string> trained = trained_labels(arguments.folder());
  Json list = Json::array();
  std::vector<std::vector<std::string>> rows{{"LABEL", "SOURCE"}};
  for (const std::string& label : trained) {
    Json& entry = list.emplace_back(Json{{"label", printable(label)}, {"source", "trained"}});
    try {
      entry["meshes"] = load_prior(prior_path(arguments.folder(), label)).meshes;
      rows.push_back({printable(label), fmt::format("trained on {} meshes", entry["meshes"].dump())});
    } catch (const Error& error) {
      entry["error"] = error.what();
      rows.push_back({printable(label), fmt::format("{}; train it again, or delete it", error.what())});
    }
  }
  for (const std::string& label : built_in_labels()) {
    if (std::ranges::count(trained, label) > 0) continue;
    list.push_back({{"label", label}, {"source", "built-in"}});
    rows.push_back({label, "built-in"});
  }
  if (context.printed_json(list)) return;
  print_table(rows);
  std::cout << fmt::format("The folder is {}. `lastseen shapes train` makes a prior from your meshes.\n",
                           printable(arguments.folder().string()));
}

}  // namespace

void declare_shapes(const Command& command, Context& context) {
  const auto arguments = std::make_shared<ShapesArguments>();
  const auto with_folder = [&](const Command& which) {
    return which.option("--folder", arguments->given_folder, "MODELS",
                        "The daemon's models.folder, if that is not the default");
  };
  with_folder(command).action([&context, arguments] { list_shapes(context, *arguments); });
  with_folder(command.subcommand("train", "Learn the shapes of one kind of thing from meshes"))
      .required("meshes", arguments->meshes, "FOLDER", "Upright OBJ, OFF, PLY or STL files, of any scale and heading")
      .option("--label", arguments->label, "WORD",
              "The label of the things that it is for; by default the folder's name")
      .option("--up", arguments->up, "y|z", "The axis that is up in the files; by default y")
      .action([&context, arguments] { train_shapes(context, *arguments); });
}

}  // namespace lastseen
