#pragma once

#include "api/render/sweep_pictures.h"
#include "change_detection/depth/image_cache.h"

namespace lastseen {

/// The pictures of sweeps that were drawn last, by all that went into them. Safe from several threads.
class PictureCache {
 public:
  struct Picture {
    std::string pixels;          ///< A PNG.
    Eigen::AlignedBox2d bounds;  ///< Of a view from above.
  };

  Picture overview(SweepScene scene) {
    return *pictures_.get("overview " + scene.fingerprint(), [&] {
      return std::make_shared<Picture>(Picture{SweepPictures(std::move(scene)).overview()});
    });
  }

  Picture top_view(SweepScene scene) {
    scene.found.clear();
    return *pictures_.get("top view " + scene.fingerprint(), [&] {
      auto [png, bounds] = SweepPictures(std::move(scene)).top_view();
      return std::make_shared<Picture>(Picture{std::move(png), bounds});
    });
  }

 private:
  ImageCache<std::string, Picture> pictures_{std::size_t{24} << 20U};
};

}  // namespace lastseen
