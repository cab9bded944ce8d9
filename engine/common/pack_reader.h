#pragma once

#include <mutex>
#include <set>

#include "change_detection/depth/image_source.h"
#include "core/error.h"
#include "storage/log/sweeps.h"
#include "storage/maintenance/damage.h"
#include "storage/store.h"

namespace lastseen {

/// Throws if the bytes are not those that were uploaded.
std::string checked_image(const File& pack, const ImageFile& image);

/// Reads stored images for work on one sweep. Only that sweep's own depth is essential: other images that are damaged
/// or missing count as blank and are reported, so that one file cannot stop a location for good. The machine's faults
/// are thrown.
class PackReader {
 public:
  PackReader(Store& store, const SweepRecord& sweep) : store_(store), sweep_(sweep) {}

  /// It must not outlive this.
  SweepReader reader();
  void add_warnings(std::vector<Warning>& warnings) const;
  const UnreadImages& unread() const { return unread_; }

 private:
  std::string bytes_of(SweepNumber sweep, const ImageFile& image) const;
  Images images_of(SweepNumber sweep);
  DepthImage depth(SweepNumber sweep, const Frame& frame);
  ColorImage color(SweepNumber sweep, const Frame& frame, int min_width);
  void note(SweepNumber sweep, const Error& error);

  Store& store_;
  const SweepRecord& sweep_;
  std::mutex mutex_;
  std::set<std::string> problems_;
  UnreadImages unread_;
  std::map<SweepNumber, Images> images_;
};

}  // namespace lastseen
