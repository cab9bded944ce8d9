#include "perception/networks/transformer.h"

#include <cblas.h>

#include <mutex>

namespace lastseen {

namespace {

void require_shape(bool fits) {
  if (!fits) fail(Fault::kInvalid, "the model's weights have shapes that do not fit each other");
}

/// Callers run pictures side by side, and answers must not depend on how BLAS would share out one product.
void use_one_blas_thread() {
  static std::once_flag once;
  std::call_once(once, [] { openblas_set_num_threads(1); });
}

void add_branch(Rows& tokens, const Rows& branch, const Tensor* scale) {
  require_shape(branch.cols() == tokens.cols() && (scale == nullptr || std::ssize(scale->values) == tokens.cols()));
  if (scale == nullptr) {
    tokens += branch;
  } else {
    tokens.array() += branch.array().rowwise() * Eigen::RowVectorXf::Map(scale->values.data(), tokens.cols()).array();
  }
}

}  // namespace

Eigen::Map<const Rows> rows_of(const Tensor& tensor) {
  return {tensor.values.data(), std::ssize(tensor.values) / tensor.shape.back(), tensor.shape.back()};
}

Linear::Linear(const Tensor& matrix, const Tensor& bias) : matrix_(matrix.values), bias_(bias.values) {
  use_one_blas_thread();
}

Rows Linear::operator()(const Rows& input) const {
  const auto outputs = static_cast<int>(bias_.size());
  const auto inputs = static_cast<int>(input.cols());
  require_shape(std::ssize(matrix_) == static_cast<std::int64_t>(outputs) * inputs);
  Rows output = Eigen::RowVectorXf::Map(bias_.data(), outputs).replicate(input.rows(), 1);
  cblas_sgemm(CblasRowMajor, CblasNoTrans, CblasTrans, static_cast<int>(input.rows()), outputs, inputs, 1, input.data(),
              inputs, matrix_.data(), inputs, 1, output.data(), outputs);
  return output;
}

LayerNorm::LayerNorm(const Weights& weights, const std::string& name, float epsilon)
    : scale_(rows_of(weights.at(name + ".weight"))), shift_(rows_of(weights.at(name + ".bias"))), epsilon_(epsilon) {}

Rows LayerNorm::operator()(Rows input) const {
  require_shape(scale_.cols() == input.cols() && shift_.cols() == input.cols());
  for (Eigen::Index i = 0; i < input.rows(); ++i) {
    auto row = input.row(i).array();
    row -= row.mean();
    row = row * (1 / std::sqrt(row.square().mean() + epsilon_)) * scale_.row(0).array() + shift_.row(0).array();
  }
  return input;
}

Rows sum_of(Rows tokens, const Rows& branch) {
  add_branch(tokens, branch, nullptr);
  return tokens;
}

Rows gelu(Rows values) {
  auto x = values.array();
  x = 0.5F * x * (1 + (0.7978846F * (x + 0.044715F * x.cube())).tanh());
  return values;
}

Rows attend(const Rows& queries, const Rows& keys, const Rows& values, int head_size, int sequences) {
  const auto width = static_cast<int>(queries.cols());
  require_shape(keys.cols() == width && values.cols() == width && width % head_size == 0);
  const int asking = static_cast<int>(queries.rows()) / sequences;
  const int asked = static_cast<int>(keys.rows()) / sequences;
  Rows result(queries.rows(), width);
  Rows scores(asking, asked);
  for (int sequence = 0; sequence < sequences; ++sequence) {
    for (int head = 0; head < width; head += head_size) {
      cblas_sgemm(CblasRowMajor, CblasNoTrans, CblasTrans, asking, asked, head_size,
                  1 / std::sqrt(static_cast<float>(head_size)), &queries(sequence * asking, head), width,
                  &keys(sequence * asked, head), width, 0, scores.data(), asked);
      for (int i = 0; i < asking; ++i) {
        auto row = scores.row(i).array();
        row = (row - row.maxCoeff()).max(-40).exp();  // Subnormal numbers are slow.
        row /= row.sum();
      }
      cblas_sgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, asking, head_size, asked, 1, scores.data(), asked,
                  &values(sequence * asked, head), width, 0, &result(sequence * asking, head), width);
    }
  }
  return result;
}

Rows patches_of(const ColorImage& picture, int side, float (*scaled)(const Rgb&, int)) {
  const int across = picture.width / side;
  Rows patches(across * across, 3 * side * side);
  float* value = patches.data();
  for (int patch = 0; patch < across * across; ++patch) {
    for (int channel = 0; channel < 3; ++channel) {
      for (int pixel = 0; pixel < side * side; ++pixel)
        *value++ = scaled(picture(patch % across * side + pixel % side, patch / across * side + pixel / side), channel);
    }
  }
  return patches;
}

Encoder::Encoder(const Weights& weights, const Names& names) {
  for (int index = 0; index == 0 || weights.has(fmt::format("{}{}.mlp.fc1.weight", names.layers, index)); ++index) {
    const auto part = [&](const char* name) { return fmt::format("{}{}.{}", names.layers, index, name); };
    const auto scale = [&](const char* name) { return weights.has(part(name)) ? &weights.at(part(name)) : nullptr; };
    layers_.push_back({{weights, part(names.first_norm)},
                       {weights, part(names.query)},
                       {weights, part(names.key)},
                       {weights, part(names.value)},
                       {weights, part(names.output)},
                       {weights, part(names.second_norm)},
                       {weights, part("mlp.fc1")},
                       {weights, part("mlp.fc2")},
                       {scale("layer_scale1.lambda1"), scale("layer_scale2.lambda1")}});
  }
}

Rows Encoder::operator()(Rows tokens, int sequences) const {
  constexpr int kHeadSize = 64;
  for (const Layer& layer : layers_) {
    const Rows normal = layer.first_norm(tokens);
    add_branch(tokens,
               layer.output(attend(layer.query(normal), layer.key(normal), layer.value(normal), kHeadSize, sequences)),
               layer.scales[0]);
    add_branch(tokens, layer.narrow(gelu(layer.widen(layer.second_norm(tokens)))), layer.scales[1]);
  }
  return tokens;
}

}  // namespace lastseen
