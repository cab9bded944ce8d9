#pragma once

#include <array>
#include <string_view>
#include <vector>

namespace lastseen {

/// What speaks for or against a change being a real thing. "Other" is the sweep that it is compared with, and "own" is
/// the one that shows it. Most are logarithms; evidence.cpp has the formulas.
enum Cue {
  kBias,            ///< Always 1.
  kChangedShare,    ///< Of the whole segment, the share that the other sweep sees through.
  kChangedArea,     ///< The area of that part.
  kOtherDissent,    ///< The share of the other sweep's rays that find it there all the same.
  kOtherHoles,      ///< The share of them that have a hole or an edge there, as glass and leaves give.
  kSameViewpoint,   ///< The share that is seen through from where it was seen. Wrong readings would have repeated.
  kOwnFrames,       ///< How many of its own frames show it, against how many usually show a surface.
  kOwnDissent,      ///< The share of their rays that pass through it.
  kOwnHoles,        ///< The share of them that have a hole there.
  kRange,           ///< From its best view.
  kNoise,           ///< Of its readings and poses.
  kThickness,       ///< Its least extent.
  kBreadth,         ///< Its middle extent, which is small for an edge.
  kStandsFree,      ///< The share of its views in which it is clear of all but the planes behind it.
  kSupport,         ///< Whether a level surface lies just under it.
  kPictureChange,   ///< How much the two sweeps' pictures differ there, in matched light and allowing a small shift.
  kPictureArea,     ///< That times the changed area, since a small patch often differs by chance.
  kPictureClutter,  ///< How much they differ around it, as on screens and in sunlight. All three are 0 without colour.
  kFlicker,         ///< How often earlier sweeps had doubtful changes there.
  kCues,
};

using ChangeEvidence = std::array<float, kCues>;
using ScoreWeights = std::vector<float>;  ///< One for each cue.

/// As `lastseen-bench rooms DATA --weights` prints them.
ScoreWeights fitted_weights();
std::string_view name_of(Cue cue);

/// A logistic regression: the chance that the change is a real thing.
float confidence_of(const ChangeEvidence& evidence, const ScoreWeights& weights);

}  // namespace lastseen
