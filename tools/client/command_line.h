#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "tools/client/client.h"

namespace CLI {
class App;
}

namespace lastseen {

enum ExitCode { kSucceeded = 0, kFailed = 1, kMisused = 2, kNotFound = 3, kUnreachable = 4 };

/// What every subcommand is given.
class Context {
 public:
  Client& client();

  /// With --json, prints `value` and returns true; otherwise it is for the caller to print something for people.
  bool printed_json(const Json& value) const;

  std::string url = "http://127.0.0.1:8470";
  std::string token_file;
  bool json = false;
  int exit_code = kSucceeded;

 private:
  std::optional<Client> client_;
};

/// Declares one subcommand. It keeps CLI11, which is slow to compile, inside one file. Fields that options are bound
/// to must outlive the parse.
class Command {
 public:
  explicit Command(CLI::App& app) : app_(&app) {}

  Command subcommand(const std::string& name, const std::string& help) const;

  /// A name without dashes is a positional argument. `Value` is text, a list of texts, an int or a double.
  template <class Value>
  const Command& option(const std::string& name, Value& value, const std::string& placeholder,
                        const std::string& help) const;
  template <class Value>
  const Command& required(const std::string& name, Value& value, const std::string& placeholder,
                          const std::string& help) const;
  const Command& number(const std::string& name, int& value, int min, int max, const std::string& help) const;
  const Command& flag(const std::string& name, bool& value, const std::string& help) const;
  const Command& example(const std::string& text) const;

  /// What it does when none of its own subcommands is given.
  void action(std::function<void()> action) const;
  /// Accepts any arguments, and runs the program `sibling`, which lies beside this one, with them.
  void hand_over_to(const std::string& sibling, char** argv) const;

 private:
  CLI::App* app_;
};

struct Program {
  const char* name = "lastseen";
  const char* purpose = "Asks a lastseen daemon where things are, and feeds it sweeps.";
  bool uses_daemon = true;
};

/// Parses, runs the chosen subcommand, reports what goes wrong, and returns the exit code.
int run_command_line(const Program& program, int argc, char** argv,
                     const std::function<void(const Command&, Context&)>& declare);

/// The path of a program that lies beside this one.
fs::path sibling_program(const std::string& name);

/// RFC 3339, "now", or a span from now such as "-3h" or "+2d"; empty stays empty. Returns RFC 3339.
std::string time_argument(const std::string& text, const std::string& option);
/// A span such as "90s", "15m", "3h" or "2d".
double hours_argument(const std::string& text, const std::string& option);
/// Numbers with commas between them.
std::vector<double> numbers_argument(const std::string& text, std::size_t count, const std::string& option);

}  // namespace lastseen
