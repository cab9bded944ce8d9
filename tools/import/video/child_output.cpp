#include "tools/import/video/child_output.h"

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <cstring>

#include "core/error.h"
#include "core/text.h"

namespace lastseen {

ChildOutput::ChildOutput(std::vector<std::string> arguments) : errors_(File::temporary(scratch_.path())) {
  std::vector<char*> pointers(arguments.size() + 1);
  for (std::size_t i = 0; i < arguments.size(); ++i) pointers[i] = arguments[i].data();
  std::array<int, 2> ends{};
  if (pipe2(ends.data(), O_CLOEXEC) != 0) fail(Fault::kSystem, "cannot make a pipe: {}", std::strerror(errno));
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, ends[1], STDOUT_FILENO);
  posix_spawn_file_actions_adddup2(&actions, errors_.descriptor(), STDERR_FILENO);
  posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  const int error = posix_spawnp(&child_, arguments.at(0).c_str(), &actions, nullptr, pointers.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  close(ends[1]);
  output_ = ends[0];
  if (error == 0) return;
  close(output_);
  fail(error == ENOENT ? Fault::kNotFound : Fault::kSystem, "cannot run {}: {}", arguments[0], std::strerror(error));
}

ChildOutput::~ChildOutput() {
  kill(child_, SIGKILL);
  close(output_);
  waitpid(child_, nullptr, 0);
}

std::size_t ChildOutput::read(std::span<char> buffer) const {
  std::size_t filled = 0;
  while (filled < buffer.size()) {
    const ssize_t count = ::read(output_, &buffer[filled], buffer.size() - filled);
    if (count == 0) break;
    if (count < 0 && errno != EINTR) fail(Fault::kSystem, "cannot read from a pipe: {}", std::strerror(errno));
    if (count > 0) filled += count;
  }
  return filled;
}

std::string ChildOutput::read_all() const {
  std::string text;
  std::array<char, 4096> piece{};
  while (const std::size_t count = read(piece)) text.append(piece.data(), count);
  return text;
}

std::string ChildOutput::complaint() const {
  const std::uint64_t size = errors_.size();
  const std::uint64_t count = std::min<std::uint64_t>(size, 500);
  const std::string tail = errors_.read(size - count, count);
  const std::string_view text = trimmed(tail.ends_with('\n') ? std::string_view(tail).substr(0, count - 1) : tail);
  return printable(text.substr(text.rfind('\n') + 1));
}

}  // namespace lastseen
