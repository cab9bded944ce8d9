#pragma once

#include <string>

#include "core/options.h"

namespace lastseen {

struct ServerOptions {
  std::string listen = "127.0.0.1:8470";
  std::string tls_certificate;
  std::string tls_key;
  double timeout_s = 30;
  double idle_s = 300;
  double max_wait_s = 300;
  int min_bytes_per_s = 1000;
  int connections = 256;

  void declare(OptionTable& table);
};

}  // namespace lastseen
