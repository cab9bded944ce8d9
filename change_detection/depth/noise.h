#pragma once

#include <string_view>

namespace lastseen {

/// The standard deviation of a depth reading, as a polynomial in depth.
struct Noise {
  float constant = 0;
  float linear = 0;
  float quadratic = 0;

  float at(float depth) const { return constant + depth * (linear + depth * quadratic); }
  Noise scaled(float level) const { return {constant * level, linear * level, quadratic * level}; }

  /// A good specimen of each kind of sensor.
  static Noise nominal(std::string_view sensor) {
    if (sensor == "stereo") return {0.001F, 0, 0.002F};  // 0.08 pixels of disparity, with a 95 mm baseline.
    if (sensor == "time_of_flight") return {0.002F, 0.0015F, 0};
    return {0.0015F, -0.0015F, 0.0019F};  // Nguyen et al. 2012: 0.0012 + 0.0019 (z - 0.4)^2.
  }
};

}  // namespace lastseen
