#include "tools/client/command_line.h"

#include <unistd.h>

#include <CLI/CLI.hpp>
#include <clocale>
#include <cstring>
#include <iostream>

#include "core/error.h"
#include "core/text.h"
#include "core/time.h"

namespace lastseen {
namespace {

[[noreturn]] void misused(const std::string& option, const std::string& expected, const std::string& text) {
  throw CLI::ValidationError(fmt::format("{} must be {}, but is {}", option, expected, quote(text)));
}

std::optional<double> parse_span(const std::string& text) {
  static const std::map<char, double> kHours{{'s', 1 / 3600.0}, {'m', 1 / 60.0}, {'h', 1}, {'d', 24}, {'w', 168}};
  if (text.empty() || !kHours.contains(text.back())) return std::nullopt;
  const auto count = parse_number(std::string_view(text).substr(0, text.size() - 1));
  return count && std::abs(*count) < 1e5 ? std::optional(*count * kHours.at(text.back())) : std::nullopt;
}

int report_misuse(CLI::App& app, const CLI::ParseError& error) {
  if (error.get_exit_code() == 0) return app.exit(error);
  std::string command = app.get_name();
  CLI::App* chosen = &app;
  while (!chosen->get_subcommands().empty()) {
    chosen = chosen->get_subcommands().front();
    command += " " + chosen->get_name();
  }
  std::vector<std::string> names;
  for (const CLI::App* subcommand : chosen->get_subcommands({})) names.push_back(subcommand->get_name());
  const std::vector<std::string> extra = chosen->remaining();
  if (!names.empty() && !extra.empty() && !extra.front().starts_with('-')) {
    std::cerr << fmt::format("{}: there is no command {}{}\n", command, quote(extra.front()),
                             suggestion(extra.front(), names));
  } else if (chosen == &app && extra.empty() && error.get_name() == "RequiredError") {
    std::cerr << app.help();
    return kMisused;
  } else {
    std::cerr << command << ": " << printable(error.what()) << '\n';
  }
  std::cerr << "See `" << command << " --help`.\n";
  return kMisused;
}

}  // namespace

Client& Context::client() {
  if (client_) return *client_;
  const char* from_environment = std::getenv("LASTSEEN_TOKEN");
  const std::string text = !token_file.empty()           ? read_text_file(token_file, 4096)
                           : from_environment != nullptr ? from_environment
                                                         : "";
  const auto words = split_words(text);
  return client_.emplace(url, words.empty() ? "" : std::string(words.front()));
}

bool Context::printed_json(const Json& value) const {
  if (json) std::cout << dump_json(value, 2) << '\n';
  return json;
}

Command Command::subcommand(const std::string& name, const std::string& help) const {
  return Command(*app_->add_subcommand(name, help)->footer("")->require_subcommand(0, 1));
}

template <class Value>
const Command& Command::option(const std::string& name, Value& value, const std::string& placeholder,
                               const std::string& help) const {
  app_->add_option(name, value, help)->type_name(placeholder)->check([](const std::string& text) {
    return std::string(text.empty() ? "it is empty" : "");
  });
  return *this;
}

template <class Value>
const Command& Command::required(const std::string& name, Value& value, const std::string& placeholder,
                                 const std::string& help) const {
  app_->add_option(name, value, help)->type_name(placeholder)->required();
  return *this;
}

template const Command& Command::option(const std::string&, std::string&, const std::string&, const std::string&) const;
template const Command& Command::option(const std::string&, double&, const std::string&, const std::string&) const;
template const Command& Command::option(const std::string&, std::vector<std::string>&, const std::string&,
                                        const std::string&) const;
template const Command& Command::required(const std::string&, std::string&, const std::string&,
                                          const std::string&) const;
template const Command& Command::required(const std::string&, std::vector<std::string>&, const std::string&,
                                          const std::string&) const;

const Command& Command::number(const std::string& name, int& value, int min, int max, const std::string& help) const {
  app_->add_option(name, value, help)
      ->type_name("N")
      ->default_str(value >= min ? std::to_string(value) : "")
      ->check(CLI::Range(min, max).description(""));
  return *this;
}

const Command& Command::flag(const std::string& name, bool& value, const std::string& help) const {
  app_->add_flag(name, value, help);
  return *this;
}

const Command& Command::example(const std::string& text) const {
  app_->footer((app_->get_footer().empty() ? "Examples:" : app_->get_footer()) + "\n  " + text);
  return *this;
}

void Command::action(std::function<void()> action) const {
  app_->callback([app = app_, action = std::move(action)] {
    if (app->get_subcommands().empty()) action();
  });
}

void Command::hand_over_to(const std::string& sibling, char** argv) const {
  app_->set_help_flag();
  app_->preparse_callback([sibling, argv](std::size_t /*remaining*/) {
    const fs::path program = sibling_program(sibling);
    execv(program.c_str(), argv);
    fail(Fault::kSystem, "cannot run {}: {}", printable(program.string()), std::strerror(errno));
  });
}

int run_command_line(const Program& program, int argc, char** argv,
                     const std::function<void(const Command&, Context&)>& declare) {
  std::setlocale(LC_CTYPE, "C.UTF-8");
  Context context;
  CLI::App app(program.purpose, program.name);
  try {
    app.fallthrough()->require_subcommand(1);
    if (program.uses_daemon) {
      app.footer("Exit codes: 0 success, 1 refused or failed, 2 wrong usage, 3 no such thing, 4 no daemon answered.");
      app.add_option("--url", context.url, "The daemon's address")
          ->type_name("URL")
          ->envname("LASTSEEN_URL")
          ->capture_default_str();
      app.add_option("--token-file", context.token_file, "A file that holds its token; or set LASTSEEN_TOKEN")
          ->type_name("FILE");
    }
    app.add_flag("--json", context.json, "Print JSON, for scripts");
    app.set_version_flag("--version", "lastseen " LASTSEEN_VERSION);
    declare(Command(app), context);
    app.parse(argc, argv);
    if (!std::cout.flush()) fail(Fault::kSystem, "cannot write the output");
    return context.exit_code;
  } catch (const CLI::ParseError& error) {
    return report_misuse(app, error);
  } catch (const Misuse& error) {
    return report_misuse(app, CLI::ValidationError(error.what()));
  } catch (const std::exception& error) {
    std::cout.flush();
    std::cerr << program.name << ": " << printable(error.what()) << '\n';
    const auto* known = dynamic_cast<const Error*>(&error);
    if (known != nullptr && known->fault() == Fault::kNotFound) return kNotFound;
    return dynamic_cast<const Unreachable*>(&error) != nullptr ? kUnreachable : kFailed;
  }
}

fs::path sibling_program(const std::string& name) { return fs::read_symlink("/proc/self/exe").parent_path() / name; }

std::string time_argument(const std::string& text, const std::string& option) {
  if (text.empty()) return "";
  if (text == "now") return format_time(now());
  if (const auto hours = parse_span(text); hours && (text[0] == '-' || text[0] == '+'))
    return format_time(std::chrono::floor<std::chrono::seconds>(add_hours(now(), *hours)));
  try {
    return format_time(parse_time(text));
  } catch (const Error&) {
    misused(option, "a time with an offset such as 2024-01-01T08:00:00Z, or now, or a span from now such as -3h or +2d",
            text);
  }
}

double hours_argument(const std::string& text, const std::string& option) {
  const double hours = parse_span(text).value_or(0);
  if (hours <= 0) misused(option, "a span such as 90s, 15m, 3h or 2d", text);
  return hours;
}

std::vector<double> numbers_argument(const std::string& text, std::size_t count, const std::string& option) {
  std::string spaced = text;
  std::ranges::replace(spaced, ',', ' ');
  std::vector<double> numbers;
  for (const std::string_view word : split_words(spaced)) numbers.push_back(parse_number(word).value_or(NAN));
  if (numbers.size() != count || !std::ranges::all_of(numbers, [](double number) { return std::isfinite(number); })) {
    misused(option, fmt::format("{} numbers with commas between them", count), text);
  }
  return numbers;
}

}  // namespace lastseen
