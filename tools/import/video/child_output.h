#pragma once

#include <sys/types.h>

#include <span>
#include <string>
#include <vector>

#include "core/file.h"

namespace lastseen {

/// Runs a program of the PATH, without a shell, and reads what it prints. It is killed on destruction.
class ChildOutput {
 public:
  /// Throws Fault::kNotFound if there is no such program.
  explicit ChildOutput(std::vector<std::string> arguments);
  ChildOutput(const ChildOutput&) = delete;
  ChildOutput& operator=(const ChildOutput&) = delete;
  ~ChildOutput();

  /// Returns how much it filled, which is all of `buffer` until the output ends.
  std::size_t read(std::span<char> buffer) const;
  std::string read_all() const;
  /// The last line that it has written to its standard error.
  std::string complaint() const;

 private:
  ScratchFolder scratch_;
  File errors_;
  int output_ = -1;
  pid_t child_ = 0;
};

}  // namespace lastseen
