#pragma once

namespace lastseen {

/// The version of the data format that this release writes.
constexpr int kFormat = 2;

}  // namespace lastseen
