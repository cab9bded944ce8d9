#pragma once

#include "change_detection/registration/surfels.h"

namespace lastseen {

/// A view's colours in the light that its location was first seen in. It is empty if the frame has none, or is too
/// dark to tell them.
struct MatchedImage : ColorImage {
  Eigen::Array3f gain = Eigen::Array3f::Ones();  ///< What red, green and blue were multiplied by.

  /// Nothing where the frame is burnt out.
  std::optional<Rgb> at(int pixel) const {
    return empty() || pixels[pixel] == kBurntOut ? std::nullopt : std::optional(pixels[pixel]);
  }
  /// Whether its light needed so little matching that a change of colour in it can be believed.
  bool in_usual_light() const;

  static constexpr Rgb kBurntOut{0, 0, 0};
};

/// Multiplies an image as `MatchedImage::gain` says.
void apply_gain(ColorImage& image, const Eigen::Array3f& gain);

/// Matches the light of frames on the surfaces that did not change. Safe from several threads.
class LightMatcher {
 public:
  /// The map's colours are the reference.
  LightMatcher(const SurfelMap& map, ImageSource& images) : map_(map), images_(images) {}

  std::shared_ptr<const MatchedImage> colors(const View& view);
  /// The colours that the views give to surfels that have none, by their indices. Views with few such are not decoded.
  std::vector<std::pair<int, Rgb>> first_colors(const Views& views);

 private:
  MatchedImage match(const View& view) const;

  const SurfelMap& map_;
  ImageSource& images_;
  ImageCache<std::pair<SweepNumber, int>, MatchedImage> matched_{std::size_t{48} << 20U};
};

/// The mean colour around a pixel, as the logarithms of red, green and blue. Nothing where much of it is burnt out.
std::optional<Eigen::Array3f> log_color_around(const MatchedImage& image, int u, int v, int radius);

}  // namespace lastseen
