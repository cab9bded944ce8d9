#pragma once

#include <functional>

#include "change_detection/image_source.h"
#include "change_detection/thing.h"

namespace lastseen {

// Glass, mirrors, screens and shiny edges give readings that are wrong by far more than any noise. These tests tell
// what they cause from real changes.

/// How far the frames of one sweep agree about a surface.
struct Consistency {
  float doubt = 0;      ///< The share of their verdicts that see through it.
  bool moving = false;  ///< Much of it is contradicted, as for someone walking by.
};

Consistency consistency(const Surface& surface, const Survey& siblings, const View* source, float min_gap_m);

/// Whether another sweep sees through a surface from where it was seen. Wrong readings would have repeated from there.
bool checked_from_same_viewpoint(const Surface& surface, const Survey& other, float min_gap_m);

/// How unlike the surface is what another sweep sees in its place, in units of Tone::distance. A thing that is only
/// misread still shows in that sweep's colour image. Nothing without colour.
std::optional<float> color_contrast(const Surface& surface, const Survey& other, ImageSource& images, float min_gap_m);

struct Evidence {
  float area_m2 = 0;  ///< Of the pixels that changed.
  float share = 0;    ///< Theirs, of the whole object's.
  bool stands_free = false;
  bool same_viewpoint = false;
  Consistency siblings;
};

/// A change is believed if it is large, or was checked from the same viewpoint, or is a good part of something that
/// stands free, or shows in colour too.
bool is_credible(const Evidence& evidence, const std::function<std::optional<float>()>& contrast);

}  // namespace lastseen
