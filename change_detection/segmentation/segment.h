#pragma once

#include <optional>
#include <vector>

#include "change_detection/depth/cloud_tools.h"
#include "change_detection/registration/light.h"
#include "core/polygon.h"

namespace lastseen {

/// A mean colour, in terms that shade and a change of light disturb little.
class Tone {
 public:
  void add(const Rgb& color) { sum_ += Eigen::Array4f(color[0], color[1], color[2], 1); }
  void add(const std::optional<Rgb>& color) {
    if (color) add(*color);
  }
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
  float residual_m = 0;

  Reading reading(const Sample& sample) const { return {sample.point, noise_m, residual_m}; }
  /// How near a point must be to a sample to lie on the surface.
  float reach_m() const { return spacing_m + 1.5F * noise_m + residual_m; }
  float area_m2() const { return static_cast<float>(samples.size()) * spacing_m * spacing_m; }
  std::vector<Point> points() const;
  Point centre() const;
  Box box() const;
  Polygon footprint() const;
  Tone tone() const;

  void join(const Surface& other);
  /// Keeps one sample in each cube of a grid, which it coarsens until few are left.
  void thin();
};

/// A change, as one or more views show it.
struct Segment {
  Surface surface;
  Point sum = Point::Zero();  ///< Of the points of all its pixels.
  int pixels = 0;
  int compared_with = 0;  ///< The ordinal of the sweep that shows most of it to be a change.

  int free_pixels = 0;    ///< Those of the views in which it stands free.
  int fitted_pixels = 0;  ///< Those of the views in which it seems to be part of the furniture.

  std::vector<int> parts;  ///< Those that it was assembled from.
  float confidence = 1;    ///< The chance that it is a real thing, once it has been weighed.

  View best_view;  ///< The one in which it has the most pixels, without its depth.
  int best_pixels = 0;
  Eigen::AlignedBox2i best_part;

  static Segment from_pixels(const View& view, const std::vector<int>& pixels, const MatchedImage& colors);

  Point mean() const { return sum / static_cast<float>(pixels); }
  int ordinal() const { return best_view.key().ordinal; }
  /// `best_part`, in the pixels of the frame as it was sent.
  FramePart part_of_frame() const;
  /// A grid of readings around its part of its best view, which is given with its depth.
  std::vector<Point> surroundings(const View& loaded) const;
  void join(const Segment& other);
};

/// How two surfaces lie to each other.
enum class Contact {
  kApart,
  kAdjoining,    ///< They touch, or stand on one patch of floor.
  kOverlapping,  ///< Much of one lies on the other.
};

Contact contact(const Surface& first, const Surface& second);

bool of_like_size(const Surface& first, const Surface& second);
/// Whether two surfaces overlap and are of like size, unlike a mug and its table.
bool same_thing(const Surface& first, const Surface& second);

/// Whether two surfaces of about one size take up the same space, as the front and the back of a box do.
bool interlock(const Surface& first, const Surface& second);

/// Whether two surfaces may be parts of one thing, by their colours.
bool colored_alike(const Surface& first, const Surface& second);

/// Joins the pieces that overlap, and so are views of one part of something. Each part's `parts` is its own index.
std::vector<Segment> assemble_parts(std::vector<Segment> pieces);

/// Joins the parts that are one thing: those that overlap or interlock, and those of one colour that adjoin.
std::vector<Segment> assemble(std::vector<Segment> parts);

}  // namespace lastseen
