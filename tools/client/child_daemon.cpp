#include "tools/client/child_daemon.h"

#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>

#include "core/error.h"
#include "core/text.h"
#include "tools/client/command_line.h"

namespace lastseen {

ChildDaemon::ChildDaemon(const fs::path& data) {
  const std::string program = sibling_program("lastseend").string();
  std::array<int, 2> ends{};
  if (pipe(ends.data()) != 0) fail(Fault::kSystem, "cannot make a pipe");
  child_ = fork();
  if (child_ == 0) {
    prctl(PR_SET_PDEATHSIG, SIGTERM);
    dup2(ends[1], STDOUT_FILENO);
    execl(program.c_str(), "lastseend", "--data", data.c_str(), "--listen", "127.0.0.1:0", "--set",
          "daemon.log_level=warning", nullptr);
    _exit(1);
  }
  close(ends[1]);
  for (char c = 0; read(ends[0], &c, 1) == 1 && c != '\n';) url_ = c == ' ' ? "" : url_ + c;
  close(ends[0]);
  if (!url_.starts_with("http://")) fail(Fault::kSystem, "{} did not start", printable(program));
}

ChildDaemon::~ChildDaemon() {
  kill(child_, SIGTERM);
  waitpid(child_, nullptr, 0);
}

}  // namespace lastseen
