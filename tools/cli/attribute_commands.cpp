#include <iostream>

#include "core/text.h"
#include "formats/text/asset_register.h"
#include "tools/cli/commands.h"
#include "tools/client/display.h"

namespace lastseen {
namespace {

struct AttributeArguments {
  std::string object;
  std::vector<std::string> assignments;
  std::string file;
};

void show_or_set(Context& context, const AttributeArguments& arguments) {
  Json changes = Json::object();
  for (const std::string& assignment : arguments.assignments) {
    const std::size_t sign = assignment.find('=');
    if (sign == std::string::npos) throw Misuse("give KEY=VALUE, or KEY= to remove one, and not " + quote(assignment));
    changes[assignment.substr(0, sign)] = assignment.substr(sign + 1);
  }
  const std::string path = object_path(arguments.object);
  const Json object =
      changes.empty() ? context.client().get(path) : context.client().send("POST", path + "/attributes", changes);
  if (context.printed_json(object.at("attributes"))) return;
  if (object["attributes"].empty()) {
    std::cout << title_of(object) << " has no attributes.\n";
    return;
  }
  std::vector<std::vector<std::string>> rows{{"KEY", "VALUE"}};
  for (const auto& [key, value] : object["attributes"].items()) rows.push_back({printable(key), shown(value)});
  print_table(rows);
}

void load_register(Context& context, const AttributeArguments& arguments) {
  const Json items = read_asset_register(read_text_file(arguments.file, 64U << 20U), printable(arguments.file));
  const Json reply = context.client().send("POST", "/v1/attributes", {{"items", items}});
  if (context.printed_json(reply)) return;
  std::cout << "Set the attributes of " << counted(reply.at("count"), "thing") << ".\n";
  if (const Json& waiting = reply.at("waiting"); !waiting.empty())
    std::cout << fmt::format("No sweep has shown {} of the tags yet, such as {}. They take effect once one does.\n",
                             waiting.size(), quote(waiting[0].get<std::string>()));
}

}  // namespace

void AttributeFlags::declare(const Command& command) {
  command.option("--with", with, "KEY[=VALUE]", "Only those with all these attributes")
      .option("--without", without, "KEY[=VALUE]", "Only those with none of these");
}

void add_attribute_commands(const Command& root, Context& context) {
  const auto arguments = std::make_shared<AttributeArguments>();
  root.subcommand("attributes", "Show or set your own facts about an object, such as its owner")
      .required("object", arguments->object, "", "A name, an id or a tag")
      .option("changes", arguments->assignments, "", "KEY=VALUE, or KEY= to remove one")
      .example("lastseen attributes \"Wheelchair 3\" owner=Ann \"in use=yes\"")
      .action([&context, arguments] { show_or_set(context, *arguments); });
  root.subcommand("register", "Set the attributes of many objects from a CSV file")
      .required("file", arguments->file, "", "It has a column tag or name, and one for each attribute")
      .action([&context, arguments] { load_register(context, *arguments); });
}

}  // namespace lastseen
