#pragma once

#include <string>

#include "core/file.h"
#include "core/known_object.h"
#include "formats/limits.h"

namespace lastseen {

struct KnownUpload {
  KnownObject object;
  std::string digest;
};

/// Reads a mesh, or an archive of `model.json` with a mesh and reference pictures. `scale` takes its lengths to metres.
KnownUpload read_known_upload(const std::string& name, const File& body, double scale, const fs::path& scratch,
                              const Limits& limits);

}  // namespace lastseen
