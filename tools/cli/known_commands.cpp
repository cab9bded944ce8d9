#include <fmt/format.h>

#include <iostream>
#include <set>

#include "core/error.h"
#include "core/text.h"
#include "formats/bytes/archive.h"
#include "formats/uploads/manifest_parts.h"
#include "tools/cli/commands.h"
#include "tools/client/display.h"

namespace lastseen {
namespace {

struct KnownArguments {
  std::string name;
  std::string path;
  double scale = 1;
};

std::string model_path(const std::string& name) {
  check_name(name, "the model's name");
  return "/v1/models/" + percent_encode(name);
}

/// A `model.json`, or a folder with one, is packed with the files that it names.
File model_body(const fs::path& path, const fs::path& scratch) {
  if (!fs::is_directory(path) && path.extension() != ".json") return File::open(path);
  const fs::path manifest = fs::is_directory(path) ? path / "model.json" : path;
  const std::string text = read_text_file(manifest, Limits().json_bytes);
  const Json document = parse_json(text, manifest.filename().string());
  const Field root(document, manifest.filename().string());
  std::set<std::string> names{read_image_name(root["mesh"])};
  if (const auto pictures = root.find("pictures")) {
    for (const Field& item : pictures->items()) names.insert(read_image_name(item["image"]));
  }
  File body = File::temporary(scratch);
  TarWriter tar(body);
  tar.add("model.json", text);
  for (const std::string& name : names) tar.add(name, read_file(manifest.parent_path() / name));
  tar.finish();
  return body;
}

void print_known(Context& context, const Json& reply) {
  if (context.printed_json(reply)) return;
  std::vector<std::vector<std::string>> rows{{"MODEL", "SIZE", "TRIANGLES", "PICTURES"}};
  for (const Json& model : reply.is_array() ? reply : Json::array({reply}))
    rows.push_back({shown(model.at("name")), dimensions(model.at("size")), model.at("triangles").dump(),
                    model.at("pictures").dump()});
  print_table(rows);
}

}  // namespace

void add_known_commands(const Command& root, Context& context) {
  const auto arguments = std::make_shared<KnownArguments>();
  const Command list = root.subcommand("known", "List the meshes of known objects");
  list.action([&context] { print_known(context, context.client().items("/v1/models")); });
  list.subcommand("add", "Register or replace a mesh, so that its object gets a label and a full pose")
      .required("name", arguments->name, "", "The model's name, which becomes the label")
      .required("path", arguments->path, "",
                "An OBJ, PLY, STL or OFF file, or a folder with model.json and reference pictures")
      .option("--scale", arguments->scale, "METRES", "The mesh's unit, such as 0.001 for millimetres")
      .action([&context, arguments] {
        const ScratchFolder scratch;
        print_known(context,
                    context.client().put_file(model_path(arguments->name), model_body(arguments->path, scratch.path()),
                                              {{"scale", fmt::to_string(arguments->scale)}}));
      });
  list.subcommand("remove", "Remove one")
      .required("name", arguments->name, "", "The model")
      .action([&context, arguments] {
        if (!context.printed_json(context.client().send("DELETE", model_path(arguments->name), Json::object())))
          std::cout << "Removed.\n";
      });
}

}  // namespace lastseen
