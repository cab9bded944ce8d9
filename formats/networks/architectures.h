#pragma once

#include "formats/networks/transformer_graph.h"

namespace lastseen {

// ONNX models made from weights that are named as the transformers library names them. Each takes one picture, as RGB
// scaled as for ImageNet, or one row of token ids. Each throws for weights or settings that it does not understand.

/// "dinov2", "siglip", "owlvit", "detr" or "resnet"; empty for any other.
std::string architecture_of(const Weights& weights);

/// DINOv2, of Oquab et al., for pictures of `across` × `across` patches. It gives its class token.
std::string dinov2_as_onnx(const Weights& weights, const ModelConfig& config, Precision precision, int across);

/// The two halves of SigLIP, of Zhai et al. Each gives a unit vector. Text is padded with the end token.
std::string siglip_pictures_as_onnx(const Weights& weights, const ModelConfig& config, Precision precision);
std::string siglip_text_as_onnx(const Weights& weights, const ModelConfig& config, Precision precision);

/// The two halves of OWL-ViT, of Minderer et al. For each patch the first gives a box, as the centre and the size in
/// shares of the picture, and a vector. The log odds that the box holds what a text says are the dot product of that
/// vector with the text's, which is a unit vector followed by a 1. Text is padded with zeros.
std::string owlvit_pictures_as_onnx(const Weights& weights, const ModelConfig& config, Precision precision);
std::string owlvit_text_as_onnx(const Weights& weights, const ModelConfig& config, Precision precision);

/// DETR, of Carion et al., for pictures whose sides are any multiples of 32. For each query it gives a box as above,
/// and the probability of each class, of which the last is "nothing".
std::string detr_as_onnx(const Weights& weights, const ModelConfig& config);

}  // namespace lastseen
