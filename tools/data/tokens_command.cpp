#include <fmt/format.h>

#include <iostream>

#include "engine/common/tokens.h"
#include "storage/migrations/schema.h"
#include "storage/store.h"
#include "tools/client/display.h"
#include "tools/data/commands.h"

namespace lastseen {

namespace {

struct TokenArguments {
  std::string name;
  std::string rights;
  std::string data;

  std::vector<std::string> right_names() const {
    std::string spaced = rights;
    std::ranges::replace(spaced, ',', ' ');
    const std::vector<std::string_view> words = split_words(spaced);
    return {words.begin(), words.end()};
  }
};

/// One transaction on the folder's own database, whether or not a daemon is using it.
Json in_folder(const fs::path& folder, bool may_create, const std::function<Json(Database&)>& action) {
  act_as_owner_of(folder);
  if (!fs::exists(folder / Store::kDatabaseName)) {
    if (!may_create) fail(Fault::kNotFound, "{} is no data folder", printable(folder.string()));
    const Store created(folder);
  }
  Database database(folder / Store::kDatabaseName, Database::kWrite);
  if (check_format(database) != migrations().size())
    fail(Fault::kInvalid, "the data folder has an older format; let lastseend open it once");
  database.script("BEGIN IMMEDIATE");
  Json result = action(database);
  database.script("COMMIT");
  return result;
}

void print_tokens(Context& context, const TokenArguments& arguments) {
  const Json tokens = arguments.data.empty() ? context.client().items("/v1/tokens")
                                             : in_folder(arguments.data, false, [](Database& database) {
                                                 Json all = Json::array();
                                                 for (const TokenRecord& token : list_tokens(database))
                                                   all.push_back(token_json(token));
                                                 return all;
                                               });
  if (context.printed_json(tokens)) return;
  std::vector<std::vector<std::string>> rows{{"NAME", "RIGHTS", "MADE"}};
  for (const Json& token : tokens)
    rows.push_back({shown(token.at("name")),
                    fmt::format("{}", fmt::join(token.at("rights").get<std::vector<std::string>>(), ",")),
                    clock_time(token.at("made"))});
  print_table(rows);
}

void make_token(Context& context, const TokenArguments& arguments) {
  const TokenRecord record{arguments.name, parse_rights(arguments.right_names()), now()};
  const Json token =
      arguments.data.empty()
          ? context.client().send("POST", "/v1/tokens", {{"name", record.name}, {"rights", names_of(record.rights)}})
          : in_folder(arguments.data, true, [&](Database& database) {
              Json made = token_json(record);
              made["token"] = issue_token(database, record);
              return made;
            });
  if (context.printed_json(token)) return;
  std::cout << shown(token.at("token")) << '\n';
  std::cerr << "Keep this token, which is shown only now. Give it with --token-file or LASTSEEN_TOKEN.\n";
}

void drop_token(Context& context, const TokenArguments& arguments) {
  check_name(arguments.name, "the token's name");
  const Json token =
      arguments.data.empty()
          ? context.client().send("DELETE", "/v1/tokens/" + percent_encode(arguments.name), Json::object())
          : in_folder(arguments.data, false,
                      [&](Database& database) { return token_json(withdraw_token(database, arguments.name, true)); });
  if (!context.printed_json(token)) std::cout << "Revoked.\n";
}

}  // namespace

void declare_tokens(const Command& command, Context& context) {
  const auto arguments = std::make_shared<TokenArguments>();
  const auto with_data = [&](const Command& which) {
    return which.option("--data", arguments->data, "FOLDER",
                        "Work on the data folder itself, which needs no token and no daemon");
  };
  with_data(command).action([&context, arguments] { print_tokens(context, *arguments); });
  with_data(command.subcommand("add", "Make a token and print it; from the first on, every request needs one"))
      .required("name", arguments->name, "", "Whose it is; corrections are recorded under it")
      .required("--rights", arguments->rights, "RIGHTS",
                "Some of read, pictures, upload, correct and admin, with commas")
      .example("lastseen tokens add robot-1 --rights upload > robot-1.token")
      .action([&context, arguments] { make_token(context, *arguments); });
  with_data(command.subcommand("revoke", "Revoke a token, at once"))
      .required("name", arguments->name, "", "As `lastseen tokens` lists it")
      .action([&context, arguments] { drop_token(context, *arguments); });
}

}  // namespace lastseen
