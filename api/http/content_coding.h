#pragma once

#include "api/http/message.h"
#include "formats/limits.h"

namespace lastseen {

/// The reply to a body that is compressed in a way that we do not read.
std::optional<Response> refusal_of_coding(const Request& request);
/// Unpacks a body that came with `Content-Encoding: gzip`: into a file if it is `large`, and else into memory.
void decode_body(Request& request, bool large, const fs::path& scratch, const Limits& limits);

}  // namespace lastseen
