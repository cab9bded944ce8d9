#pragma once

#include <optional>

#include "perception/networks/network.h"

namespace lastseen {

// The parts of a transformer, on BLAS, since OpenCV 4.6 cannot run one. Each refers to weights that must outlive it.

/// A tensor with its last index along the rows.
Eigen::Map<const Rows> rows_of(const Tensor& tensor);

class Linear {
 public:
  /// From `name`.weight and `name`.bias.
  Linear(const Weights& weights, const std::string& name)
      : Linear(weights.at(name + ".weight"), weights.at(name + ".bias")) {}
  Linear(const Tensor& matrix, const Tensor& bias);

  Rows operator()(const Rows& input) const;

 private:
  std::span<const float> matrix_;
  std::span<const float> bias_;
};

class LayerNorm {
 public:
  LayerNorm(const Weights& weights, const std::string& name, float epsilon = 1e-6F);

  Rows operator()(Rows input) const;

 private:
  Eigen::Map<const Rows> scale_;
  Eigen::Map<const Rows> shift_;
  float epsilon_;
};

/// Throws unless they have one shape.
Rows sum_of(Rows tokens, const Rows& branch);

Rows gelu(Rows values);

/// Scaled dot-product attention within each of some equally long sequences, which lie one after another.
Rows attend(const Rows& queries, const Rows& keys, const Rows& values, int head_size, int sequences = 1);

/// The square patches of a picture in reading order, each channel by channel.
Rows patches_of(const ColorImage& picture, int side, float (*scaled)(const Rgb&, int));

/// A stack of layers that normalise before they attend.
class Encoder {
 public:
  /// What a model calls the parts of a layer.
  struct Names {
    std::string layers;  ///< Up to the layer's number.
    const char* first_norm;
    const char* query;
    const char* key;
    const char* value;
    const char* output;
    const char* second_norm;
  };

  Encoder(const Weights& weights, const Names& names);

  Rows operator()(Rows tokens, int sequences) const;

 private:
  struct Layer {
    LayerNorm first_norm;
    Linear query;
    Linear key;
    Linear value;
    Linear output;
    LayerNorm second_norm;
    Linear widen;
    Linear narrow;
    std::array<const Tensor*, 2> scales;  ///< Of the two branches, or null.
  };

  std::vector<Layer> layers_;
};

}  // namespace lastseen
