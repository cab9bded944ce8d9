#include <fmt/format.h>

#include <iostream>
#include <sstream>

#include "core/text.h"
#include "tools/cli/commands.h"
#include "tools/client/display.h"

namespace lastseen {

namespace {

struct AlertArguments {
  std::string name;
  std::string location;
  std::string object;
  std::string unswept;
  double probability = 0.9;
  std::string url;
  std::vector<std::string> types;

  std::string path(const std::string& list) const {
    check_name(name, "the name");
    return fmt::format("/v1/{}/{}", list, percent_encode(name));
  }
};

void print_rules(const Json& rules) {
  std::vector<std::vector<std::string>> rows{{"NAME", "ALERT WHEN", "NOW", "ALERTING SINCE"}};
  for (const Json& rule : rules) {
    const Json& reading = rule.at("reading");
    if (rule.at("object").is_null()) {
      rows.push_back(
          {shown(rule.at("name")),
           fmt::format("{} goes unswept for {:.4g} h", shown(rule.at("location")), rule.at("hours").get<double>()),
           fmt::format("{:.1f} h", reading.get<double>())});
    } else {
      rows.push_back(
          {shown(rule.at("name")),
           fmt::format("{} is {} sure to be out of {}", shown(rule.at(reading.is_null() ? "object" : "title")),
                       percent(rule.at("probability")), shown(rule.at("location"))),
           reading.is_null() ? "forgotten" : percent(reading)});
    }
    rows.back().push_back(clock_time(rule.at("firing_since")));
  }
  print_table(rows);
}

void add_rule(Context& context, const AlertArguments& arguments) {
  if (arguments.object.empty() == arguments.unswept.empty()) throw Misuse("give either --object or --unswept");
  Json body{{"location", arguments.location}};
  body.update(arguments.object.empty() ? Json{{"hours", hours_argument(arguments.unswept, "--unswept")}}
                                       : Json{{"object", arguments.object}, {"probability", arguments.probability}});
  const Json rule = context.client().send("PUT", arguments.path("rules"), body);
  if (!context.printed_json(rule)) print_rules(Json::array({rule}));
}

void list_webhooks(Context& context) {
  const Json webhooks = context.client().items("/v1/webhooks");
  if (context.printed_json(webhooks)) return;
  std::vector<std::vector<std::string>> rows{{"NAME", "URL", "TYPES", "STATE"}};
  for (const Json& webhook : webhooks) {
    rows.push_back({shown(webhook.at("name")), shown(webhook.at("url")),
                    fmt::format("{}", fmt::join(webhook.at("types").get<std::vector<std::string>>(), ",")),
                    webhook.at("failures") == 0
                        ? "fine"
                        : counted(webhook["failures"], "failure") + ": " + shown(webhook.at("last_error"))});
  }
  print_table(rows);
}

void add_webhook(Context& context, const AlertArguments& arguments) {
  Json body{{"url", arguments.url}};
  for (const std::string& types : arguments.types) {
    std::istringstream list(types);
    for (std::string type; std::getline(list, type, ',');) body["types"].push_back(type);
  }
  const Json webhook = context.client().send("PUT", arguments.path("webhooks"), body);
  if (!context.printed_json(webhook))
    std::cout << "Check its signatures with this secret, which is shown only now:\n"
              << shown(webhook.at("secret")) << '\n';
}

}  // namespace

void add_alert_commands(const Command& root, Context& context) {
  const auto arguments = std::make_shared<AlertArguments>();
  AlertArguments& a = *arguments;
  const auto removal = [&](const Command& parent, const std::string& list) {
    parent.subcommand("remove", "Remove one")
        .required("name", a.name, "", "Its name")
        .action([&context, arguments, list] {
          if (!context.printed_json(context.client().send("DELETE", arguments->path(list), Json::object())))
            std::cout << "Removed.\n";
        });
  };
  const Command rules = root.subcommand("rules", "List the rules that raise alerts");
  rules.action([&context] {
    if (const Json found = context.client().items("/v1/rules"); !context.printed_json(found)) print_rules(found);
  });
  rules.subcommand("add", "Add a rule, or replace the one of that name")
      .required("name", a.name, "", "Any text")
      .required("--location", a.location, "NAME", "The location that it is about")
      .option("--object", a.object, "OBJECT", "Alert when this has left it")
      .option("--probability", a.probability, "P", "How sure that must be; by default 0.9")
      .option("--unswept", a.unswept, "SPAN", "Or alert when it has had no sweep for this long, such as 1d")
      .example("lastseen rules add aed --object Defibrillator --location hall")
      .action([&context, arguments] { add_rule(context, *arguments); });
  removal(rules, "rules");

  const Command webhooks = root.subcommand("webhooks", "List where events are sent");
  webhooks.action([&context] { list_webhooks(context); });
  webhooks.subcommand("add", "Send events to a URL, or replace the webhook of that name")
      .required("name", a.name, "", "Any text")
      .required("target", a.url, "", "An http or https URL")
      .option("--types", a.types, "TYPE", "Of events; by default alert, all_clear, stuck, map_shifted and no_overlap")
      .action([&context, arguments] { add_webhook(context, *arguments); });
  removal(webhooks, "webhooks");
}

}  // namespace lastseen
