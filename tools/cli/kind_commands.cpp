#include <iostream>

#include "core/error.h"
#include "core/text.h"
#include "tools/cli/commands.h"
#include "tools/client/display.h"

namespace lastseen {
namespace {

struct KindArguments {
  std::string name;
  std::vector<std::string> pictures;

  std::string path() const {
    check_name(name, "the kind's name");
    return "/v1/kinds/" + percent_encode(name);
  }
};

void print_kinds(Context& context, const Json& reply) {
  if (context.printed_json(reply)) return;
  if (reply.empty()) {
    std::cout << "No kind has been added. See `lastseen kinds add --help`.\n";
    return;
  }
  std::vector<std::vector<std::string>> rows{{"KIND", "KNOWN BY"}};
  for (const Json& kind : reply.is_array() ? reply : Json::array({reply}))
    rows.push_back(
        {shown(kind.at("name")), kind.at("pictures") == 0 ? "its words" : counted(kind["pictures"], "picture")});
  print_table(rows);
}

void add_kind(Context& context, const KindArguments& arguments) {
  std::vector<File> pictures;
  for (const std::string& picture : arguments.pictures) {
    if (fs::is_directory(picture)) fail(Fault::kInvalid, "{} is a folder, and not a picture", quote(picture));
    pictures.push_back(File::open(picture));
  }
  Json kind = pictures.empty() ? context.client().send("PUT", arguments.path(), Json::object()) : Json();
  for (const File& picture : pictures)
    kind = context.client().send_file("POST", arguments.path() + "/pictures", picture, {});
  print_kinds(context, kind);
}

}  // namespace

void add_kind_commands(const Command& root, Context& context) {
  const auto arguments = std::make_shared<KindArguments>();
  const Command list = root.subcommand("kinds", "List the kinds of thing that this site has added");
  list.action([&context] { print_kinds(context, context.client().items("/v1/kinds")); });
  list.subcommand("add", "Add a kind, by its English name or by a few photographs")
      .required("name", arguments->name, "", "It becomes the label of what fits it")
      .option("pictures", arguments->pictures, "",
              "JPEG or PNG files with the thing in their middle, on a plain ground")
      .example("lastseen kinds add \"pill organiser\"")
      .action([&context, arguments] { add_kind(context, *arguments); });
  list.subcommand("remove", "Remove one")
      .required("name", arguments->name, "", "The kind")
      .action([&context, arguments] {
        if (!context.printed_json(context.client().send("DELETE", arguments->path(), Json::object())))
          std::cout << "Removed.\n";
      });
}

}  // namespace lastseen
