#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "core/file.h"

namespace lastseen::fuzz {

using Seeds = std::vector<std::string>;

struct Target {
  Seeds (*seeds)();                     ///< Inputs to start from. None may be refused.
  void (*run)(std::string_view input);  ///< May throw an Error, and nothing else.
};

bool add_target(const char* name, Target target) noexcept;

/// Ends the run as a finding unless `holds`.
void require(bool holds, const char* promise);

/// A folder for the readers that take a path.
const fs::path& scratch();
/// Writes a file in that folder.
fs::path file_with(const char* name, std::string_view bytes);

/// Removes and returns what comes before the next form feed, so that one input can fill several files.
std::string_view take_part(std::string_view& input);

}  // namespace lastseen::fuzz

/// Declares a target whose body follows and reads `input`. CMake reads `runs`, the length of the short run, from here.
#define FUZZ_TARGET(name, runs, ...)                                                             \
  void fuzz_##name(std::string_view input);                                                      \
  const bool added_##name = add_target(#name, {[] { return Seeds{__VA_ARGS__}; }, fuzz_##name}); \
  void fuzz_##name(std::string_view input)
