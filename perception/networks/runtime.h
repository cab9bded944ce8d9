#pragma once

#include <Eigen/Core>
#include <memory>
#include <vector>

#include "core/file.h"
#include "core/image.h"

namespace lastseen {

/// One vector in each row.
using Rows = Eigen::Matrix<float, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

/// A network with one input, run by OpenVINO, all of which is behind this header. It is compiled for the processor
/// when it first runs, which takes seconds. Safe from several threads, which take turns.
class Runtime {
 public:
  /// An ONNX file, or the .xml that `save` wrote.
  explicit Runtime(const fs::path& path);
  /// An ONNX model in memory. `name` is for errors.
  Runtime(const std::string& onnx, std::string name);
  Runtime(const Runtime&) = delete;
  Runtime& operator=(const Runtime&) = delete;
  ~Runtime();

  /// In OpenVINO's own format, as this .xml and a .bin beside it. Opened from there, it takes a third less memory.
  void save(const fs::path& xml) const;

  /// The last side of its input, which is a picture's width or the number of tokens; 0 if it may be any.
  int input_length() const;
  /// Each of its outputs. A map of features is averaged over its cells.
  std::vector<Rows> run(const ColorImage& picture) const;
  std::vector<Rows> run(std::vector<std::int64_t> ids) const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

/// For the whole process, and before any network has run. 0 is one for each core.
void set_network_threads(int threads);

/// A picture as networks take it: three planes, scaled as for ImageNet.
void write_planes(const ColorImage& picture, float* values);

}  // namespace lastseen
