#include <fmt/format.h>

#include <iostream>

#include "core/text.h"
#include "formats/text/json_geometry.h"
#include "tools/cli/commands.h"
#include "tools/client/display.h"

namespace lastseen {

namespace {

struct SearchArguments {
  std::vector<std::string> words;
  std::string photo;
  std::string at;
  std::string as_of;
  bool all = false;
  int limit = 10;

  Parameters times() const { return {{"at", time_argument(at, "--at")}, {"as_of", time_argument(as_of, "--as-of")}}; }
  Parameters search() const {
    Parameters parameters = times();
    parameters["limit"] = std::to_string(limit);
    return parameters;
  }
};

std::string place_of(const Json& hypothesis) {
  if (hypothesis.at("basis") == "seen") return "at " + coordinates(hypothesis.at("position")) + ", where it was seen";
  if (hypothesis["basis"] == "habit")
    return "near " + coordinates(hypothesis.at("position")) + ", where it has been before";
  return "anywhere";
}

std::string hypothesis_note(const Json& hypothesis, const Json& answer) {
  const Json& seen = answer.at("last_seen");
  if (seen.is_null()) return "at " + coordinates(hypothesis.at("position")) + ", where it was seen later";
  if (seen.value("moving", false) && hypothesis.at("basis") == "seen")
    return place_of(hypothesis) + " still moving; it has likely gone on";
  const Json& checked = hypothesis.at("last_checked");
  const auto time_of = [](const Json& text) { return parse_time(text.get<std::string>()); };
  if (checked.is_string() && time_of(checked) > time_of(answer.at("at")))
    return place_of(hypothesis) + (hypothesis.at("basis") == "seen" ? " later" : "");
  const bool missed = checked.is_string() && time_of(checked) > time_of(seen.at("time"));
  return place_of(hypothesis) + (missed ? "; the sweep of " + clock_time(checked) + " did not find it" : "");
}

void print_answer(const Json& answer) {
  std::cout << sentence_of(answer) << '\n';
  std::vector<std::vector<std::string>> rows;
  for (const Json& hypothesis : answer.at("hypotheses")) {
    if (!rows.empty() && (rows.size() == 5 || hypothesis.at("probability") < 0.02)) break;
    rows.push_back({fmt::format("{:>6}", percent(hypothesis.at("probability"))), shown(hypothesis.at("location")),
                    hypothesis_note(hypothesis, answer)});
  }
  if (!rows.empty()) print_table(rows);
  if (!answer.contains("pose") || answer["pose"].is_null()) return;
  const Pose pose = read_pose(Field(answer["pose"], "the answer"));
  std::cout << fmt::format("The model {} was then at {}, turned by the quaternion (x, y, z, w) {:.3f}.\n",
                           shown(answer.at("model")), coordinates(write_vector(pose.translation())),
                           fmt::join(Eigen::Quaterniond(pose.linear()).coeffs(), ", "));
}

void print_matches(const Json& matches) {
  const Json& items = matches.at("items");
  if (matches.at("ambiguous") == false) return print_answer(items.at(0));
  std::cout << (matches.value("elsewhere", false) ? "None was last seen there. These are elsewhere:\n"
                : items.at(0).at("score") < 0.5   ? "Nothing clearly fits. The nearest:\n"
                                                  : "It may be one of these:\n");
  for (const Json& answer : items) std::cout << "  " << sentence_of(answer) << '\n';
  if (matches["count"] > items.size())
    std::cout << fmt::format("  and {} more; add words, or --limit.\n",
                             matches["count"].get<std::size_t>() - items.size());
}

void where_are_all(Context& context, const SearchArguments& arguments) {
  Parameters parameters = arguments.times();
  parameters["named"] = arguments.all ? "" : "true";
  const Json answers = context.client().items("/v1/where", parameters);
  if (context.printed_json(answers)) return;
  if (answers.empty())
    std::cout << (arguments.all ? "No object has been found yet.\n"
                                : "No object has a name yet. See `lastseen objects`, and `lastseen name`.\n");
  for (const Json& answer : answers) std::cout << sentence_of(answer) << '\n';
}

void where(Context& context, const SearchArguments& arguments) {
  if (arguments.words.empty()) return where_are_all(context, arguments);
  const std::string question = fmt::format("{}", fmt::join(arguments.words, " "));
  try {
    const Json answer = context.client().get(object_path(question) + "/where", arguments.times());
    if (!context.printed_json(answer)) print_answer(answer);
  } catch (const Error& error) {
    // An id, or the name of something that was forgotten, must not be taken for another object.
    if (error.fault() != Fault::kNotFound || !std::string_view(error.what()).starts_with("no object is named")) throw;
    Parameters parameters = arguments.search();
    parameters["q"] = question;
    const Json matches = context.client().get("/v1/search", parameters);
    if (matches.at("items").empty()) {
      const Json hint = matches.value("hint", Json());
      fail(Fault::kNotFound, "none has been seen, and {}{}", error.what(),
           hint.is_string() ? "\nNote that " + shown(hint) + "." : "");
    }
    if (!context.printed_json(matches.at("ambiguous") == true ? matches : matches["items"][0])) print_matches(matches);
  }
}

void find_by_photo(Context& context, const SearchArguments& arguments) {
  if (fs::is_directory(arguments.photo))
    fail(Fault::kInvalid, "{} is a folder, and not a picture", quote(arguments.photo));
  const Json matches =
      context.client().send_file("POST", "/v1/search", File::open(arguments.photo), arguments.search());
  if (matches.at("items").empty()) fail(Fault::kNotFound, "no object looks like {}", quote(arguments.photo));
  if (!context.printed_json(matches)) print_matches(matches);
}

}  // namespace

void add_search_commands(const Command& root, Context& context) {
  const auto arguments = std::make_shared<SearchArguments>();
  SearchArguments& a = *arguments;
  const auto question = [&](const std::string& name, const std::string& help) {
    return root.subcommand(name, help)
        .option("--at", a.at, "TIME", "Ask about another time, such as 2024-01-01T08:00:00Z, -3h or +2d")
        .option("--as-of", a.as_of, "TIME", "Ignore what later sweeps revealed")
        .number("--limit", a.limit, 1, 1000, "The most candidates to list");
  };
  question("where", "Say where an object probably is; without one, all named objects")
      .option("object", a.words, "", "A name, an id, or words such as \"red cup\"")
      .flag("--all", a.all, "Include objects without a name")
      .example("lastseen where \"Red mug\" --at +3h")
      .action([&context, arguments] { where(context, *arguments); });
  question("find", "Say where the thing in a photograph probably is")
      .required("photo", a.photo, "", "A JPEG or PNG with the thing in its middle, on a plain ground")
      .action([&context, arguments] { find_by_photo(context, *arguments); });
}

}  // namespace lastseen
