#pragma once

#include <string>

#include "formats/networks/onnx_graph.h"

namespace lastseen {

/// Whether these are the weights of a ResNet, as timm, torchvision or the transformers library name them.
bool is_resnet(const Weights& weights);

std::int64_t resnet_classes(const Weights& weights);

/// An ONNX model whose output is the mean of each channel of the last two stages, and then the logits of the classes.
std::string resnet_as_onnx(const Weights& weights);

/// The ResNet inside a larger model, whose names are timm's after `prefix`. Returns the last stage's map.
OnnxGraph::Value add_resnet_trunk(OnnxGraph& graph, const OnnxGraph::Value& picture, const Weights& weights,
                                  const std::string& prefix);

}  // namespace lastseen
