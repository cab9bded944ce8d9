#pragma once

#include <string_view>

#include "core/geometry.h"

namespace lastseen {

/// What a detector's label says about a thing before it is measured.
struct ObjectKind {
  std::string_view name;  ///< The same for all synonyms; empty for an unknown label.
  Vec3 size;              ///< The usual length, width and height in metres.
  Vec3 spread;            ///< The deviation of the logarithm of each: 0.1 is about a tenth.
  bool vehicle = false;   ///< It rolls along its length, and turns by steering.
  bool moves_itself = false;
  /// How far within its box its surface may lie, as a share of the way to the middle: a rider sits far from the tyres.
  double hollow = 0;

  /// Whether things of this kind are so alike that their size in an image tells their range.
  bool tells_range() const { return spread.z() <= 0.35; }
};

/// Ignores case, and reads `_` and `-` as blanks. An unknown label gets a kind of almost any size. The sizes are round
/// figures for usual specimens.
const ObjectKind& object_kind(std::string_view label);

}  // namespace lastseen
