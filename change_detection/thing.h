#pragma once

#include <optional>
#include <vector>

#include "change_detection/cloud_tools.h"
#include "change_detection/view.h"

namespace lastseen {

/// A mean colour, in terms that shade and a change of light disturb little.
class Tone {
 public:
  void add(const Rgb& color) { sum_ += Eigen::Array4f(color[0], color[1], color[2], 1); }
  void add(const Tone& other) { sum_ += other.sum_; }

  /// About 1 where two views of one surface stop being likely; nothing if either has no colour.
  std::optional<float> distance(const Tone& other) const;
  bool like(const Tone& other) const { return distance(other).value_or(0) < 1; }

 private:
  Eigen::Array4f sum_ = Eigen::Array4f::Zero();  ///< Red, green, blue and the count.
};

/// One point of a surface.
struct Sample {
  Point point = Point::Zero();
  Point towards_eye = Point::Zero();
  std::optional<Rgb> color;
};

/// A few hundred points, evenly spread over what has been seen of something.
struct Surface {
  std::vector<Sample> samples;
  float spacing_m = 0;
  float noise_m = 0;
  float slack_m = 0;

  Reading reading(const Sample& sample) const { return {sample.point, noise_m, slack_m}; }
  /// How near a point must be to a sample to lie on the surface.
  float reach_m() const { return spacing_m + 1.5F * noise_m + slack_m; }
  float area_m2() const { return static_cast<float>(samples.size()) * spacing_m * spacing_m; }
  std::vector<Point> points() const;
  Point centre() const;
  Box box() const;
  Tone tone() const;

  void join(const Surface& other);
  /// Keeps one sample in each cube of a grid, which it coarsens until few are left.
  void thin();
};

/// A change, as one or more views show it.
struct Thing {
  Surface surface;
  Point sum = Point::Zero();  ///< Of the points of all its pixels.
  int pixels = 0;
  int compared_with = 0;  ///< The ordinal of the sweep that shows most of it to be a change.

  bool credible = false;  ///< Some view shows more than a bad reading could; see credibility.h.

  int fitted_pixels = 0;  ///< Those of the views in which it seems to be part of the furniture.

  const View* best_view = nullptr;  ///< The one in which it has the most pixels.
  int best_pixels = 0;
  Eigen::AlignedBox2i best_part;

  static Thing from_pixels(const View& view, const std::vector<int>& pixels, const ColorImage& colors);

  Point mean() const { return sum / static_cast<float>(pixels); }
  int ordinal() const { return best_view->key().ordinal; }
  void join(const Thing& other);
};

/// How two surfaces lie to each other.
enum class Contact {
  kApart,
  kAdjoining,    ///< They touch, or stand on one patch of floor.
  kOverlapping,  ///< Much of one lies on the other.
};

Contact contact(const Surface& first, const Surface& second);

/// Whether two surfaces may be parts of one thing, by their colours.
bool colored_alike(const Surface& first, const Surface& second);

/// Joins the pieces that are one thing: those that overlap, and those of one colour that adjoin.
std::vector<Thing> assemble(std::vector<Thing> pieces);

}  // namespace lastseen
