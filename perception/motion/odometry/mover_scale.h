#pragma once

namespace lastseen::vo {

/// What to expect of things that move.
struct MoverScale {
  double link_m;          ///< Features of one thing are at most this far from the next.
  double slack_m;         ///< How far they stray from a rigid motion, as on a person.
  double least_height_m;  ///< Anything flatter is a shadow.
  double least_travel_m;
  double least_speed_m_s;
  double most_speed_m_s;
  double acceleration_m_s2;
};

constexpr MoverScale mover_scale(bool outdoor) {
  return outdoor ? MoverScale{1, 0.04, 0.4, 0.5, 0.5, 70, 2} : MoverScale{0.35, 0.02, 0.05, 0.15, 0.1, 8, 1.5};
}

}  // namespace lastseen::vo
