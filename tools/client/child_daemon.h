#pragma once

#include <sys/types.h>

#include "core/file.h"

namespace lastseen {

/// The real daemon on a free port of loopback, as a child that does not outlive this process.
class ChildDaemon {
 public:
  explicit ChildDaemon(const fs::path& data);
  ChildDaemon(const ChildDaemon&) = delete;
  ChildDaemon& operator=(const ChildDaemon&) = delete;
  ~ChildDaemon();

  const std::string& url() const { return url_; }

 private:
  pid_t child_ = 0;
  std::string url_;
};

}  // namespace lastseen
