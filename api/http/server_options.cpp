#include "api/http/server_options.h"

namespace lastseen {

void ServerOptions::declare(OptionTable& table) {
  table.text("server.listen", listen, {},
             "The address and port to serve on; port 0 picks a free one. Also `--listen`.");
  table.text("server.tls_certificate", tls_certificate, {},
             "A PEM file with the certificate and its chain, to serve HTTPS. It is read again when it changes.");
  table.text("server.tls_key", tls_key, {}, "A PEM file with its private key.");
  table.number("server.timeout_s", timeout_s, 0.1, 3600,
               "How long a request or a reply may stall before its connection is closed.");
  table.number("server.min_bytes_per_s", min_bytes_per_s, 1, 1e9,
               "A body that falls timeout_s behind this rate has its connection closed.");
  table.number("server.idle_s", idle_s, 0.1, 86400, "How long a connection may stay open between requests.");
  table.number("server.max_wait_s", max_wait_s, 0, 86400,
               "How long `wait=true` waits before it answers 202 after all.");
  table.number("server.connections", connections, 1, 100'000, "Open connections; more are answered with 503.");
}

}  // namespace lastseen
