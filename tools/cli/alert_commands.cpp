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
  std::string kind;
  AttributeFlags attributes;
  int at_least = -1;
  int at_most = -1;
  double probability = 0.9;
  std::string url;
  std::vector<std::string> types;

  std::string path(const std::string& list) const {
    check_name(name, "the name");
    return fmt::format("/v1/{}/{}", list, percent_encode(name));
  }
};

std::string stock_words(const Json& stock) {
  std::vector<std::string> bounds;
  if (!stock.at("at_least").is_null()) bounds.push_back("under " + stock["at_least"].dump());
  if (!stock.at("at_most").is_null()) bounds.push_back("over " + stock["at_most"].dump());
  std::string words = fmt::format("{} of {}", fmt::join(bounds, " or "),
                                  stock.at("kind").is_null() ? "anything" : shown(stock["kind"]));
  for (const std::string list : {"with", "without"}) {
    for (const Json& condition : stock.at(list)) words += " " + list + " " + shown(condition);
  }
  return words;
}

void print_rules(const Json& rules) {
  std::vector<std::vector<std::string>> rows{{"NAME", "ALERT WHEN", "NOW", "ALERTING SINCE"}};
  for (const Json& rule : rules) {
    const Json& reading = rule.at("reading");
    if (const Json stock = rule.value("stock", Json()); !stock.is_null()) {
      rows.push_back({shown(rule.at("name")),
                      fmt::format("{} is {} sure to have {}", shown(rule.at("location")),
                                  percent(rule.at("probability")), stock_words(stock)),
                      percent(reading)});
    } else if (rule.at("object").is_null()) {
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
  Json stock = Json::object();
  if (arguments.at_least != -1) stock["at_least"] = arguments.at_least;
  if (arguments.at_most != -1) stock["at_most"] = arguments.at_most;
  if (std::ranges::count(std::array{arguments.object.empty(), arguments.unswept.empty(), stock.empty()}, false) != 1)
    throw Misuse("give either --object or --unswept, or else --at-least or --at-most");
  if (stock.empty() && !(arguments.kind.empty() && arguments.attributes.added_to({}).empty()))
    throw Misuse("--kind, --with and --without need --at-least or --at-most");
  Json body{{"location", arguments.location}};
  if (!stock.empty()) {
    stock.update({{"with", arguments.attributes.with}, {"without", arguments.attributes.without}});
    if (!arguments.kind.empty()) stock["kind"] = arguments.kind;
    body["stock"] = stock;
  }
  if (!arguments.object.empty()) body["object"] = arguments.object;
  body.update(arguments.unswept.empty() ? Json{{"probability", arguments.probability}}
                                        : Json{{"hours", hours_argument(arguments.unswept, "--unswept")}});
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
  const Command add = rules.subcommand("add", "Add a rule, or replace the one of that name");
  add.required("name", a.name, "", "Any text")
      .required("--location", a.location, "NAME", "The location that it is about")
      .option("--object", a.object, "OBJECT", "Alert when this has left it")
      .option("--probability", a.probability, "P", "How sure that must be; by default 0.9")
      .option("--unswept", a.unswept, "SPAN", "Or alert when it has had no sweep for this long, such as 1d")
      .number("--at-least", a.at_least, 1, 1'000'000, "Or alert when it has fewer things than this")
      .number("--at-most", a.at_most, 0, 1'000'000, "Or more than this")
      .option("--kind", a.kind, "WORDS", "Counting only things of this kind")
      .example("lastseen rules add aed --object Defibrillator --location hall")
      .action([&context, arguments] { add_rule(context, *arguments); });
  a.attributes.declare(add);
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
