#include "api/http/content_coding.h"

#include "core/error.h"
#include "core/text.h"
#include "formats/bytes/archive.h"

namespace lastseen {

std::optional<Response> refusal_of_coding(const Request& request) {
  // Some clients put a character set here, which does no harm.
  const std::string coding = lowered(request.header("content-encoding"));
  if (coding != "br" && coding != "zstd" && coding != "deflate" && coding != "compress") return std::nullopt;
  Response response = problem(415, fmt::format("the header Content-Encoding is {}; only gzip is read", quote(coding)));
  response.headers["Accept-Encoding"] = "gzip";
  return response;
}

void decode_body(Request& request, bool large, const fs::path& scratch, const Limits& limits) {
  if (!lowered(request.header("content-encoding")).ends_with("gzip") || (request.body.empty() && !request.body_file))
    return;
  File packed = request.body_file ? std::move(*request.body_file) : File::temporary(scratch);
  packed.append(std::exchange(request.body, {}));
  File& plain = request.body_file.emplace(File::temporary(scratch));
  gunzip(packed, plain, limits);
  if (large) return;
  if (std::cmp_greater(plain.size(), limits.json_bytes))
    fail(Fault::kTooLarge, "the body unpacks to more than {} bytes (limits.json_bytes)", limits.json_bytes);
  request.body = plain.read(0, plain.size());
  request.body_file.reset();
}

}  // namespace lastseen
