#include <tbb/task_arena.h>

#include <mutex>
#include <opencv2/core/utils/logger.hpp>
#include <opencv2/dnn.hpp>

#include "perception/networks/network.h"

namespace lastseen {

namespace {

class OnnxNetwork : public Network {
 public:
  OnnxNetwork(const fs::path& path, int side, int batch) : name_(printable(path.string())), side_(side), batch_(batch) {
    cv::utils::logging::setLogLevel(cv::utils::logging::LOG_LEVEL_SILENT);
    try {
      net_ = cv::dnn::readNetFromONNX(path.string());
    } catch (const cv::Exception& error) {
      refuse(error);
    }
  }

  int side() const override { return side_; }

  Rows run(const std::vector<ColorImage>& pictures) const override {
    Rows vectors;
    for (int first = 0; first < std::ssize(pictures); first += batch_) {
      const int count = std::min(batch_, static_cast<int>(pictures.size()) - first);
      const Rows part = forward(std::span(pictures).subspan(first, count));
      vectors.resize(std::ssize(pictures), part.cols());
      vectors.middleRows(first, count) = part.topRows(count);
    }
    return vectors;
  }

 private:
  [[noreturn]] void refuse(const cv::Exception& error) const {
    fail(Fault::kInvalid, "OpenCV {} cannot run {} on pictures of {} by {} pixels: {}", CV_VERSION, name_, side_, side_,
         printable(trimmed(error.err).substr(0, 300)));
  }

  /// The batch is always full, since OpenCV sets the whole network up again when its size changes.
  Rows forward(std::span<const ColorImage> pictures) const {
    cv::Mat input(std::vector{batch_, 3, side_, side_}, CV_32F, cv::Scalar(0));
    auto* value = input.ptr<float>();
    for (const ColorImage& picture : pictures) {
      for (int channel = 0; channel < 3; ++channel) {
        for (const Rgb& color : picture.pixels) *value++ = imagenet_scaled(color, channel);
      }
    }
    const std::scoped_lock lock(mutex_);
    cv::Mat output;
    try {
      net_.setInput(input);
      // While this thread waits for OpenCV's tasks, it must not take up another that wants the lock.
      tbb::this_task_arena::isolate([&] { output = net_.forward(); });
    } catch (const cv::Exception& error) {
      refuse(error);
    }
    if (output.type() != CV_32F || output.empty() || output.size[0] != batch_)
      fail(Fault::kInvalid, "{} does not give one vector of floats for each picture", name_);
    // A map of features is averaged over its cells.
    const int cells = output.dims == 4 ? output.size[2] * output.size[3] : 1;
    const Eigen::VectorXf means =
        Rows::Map(output.ptr<float>(), static_cast<int>(output.total()) / cells, cells).rowwise().mean();
    return Rows::Map(means.data(), batch_, means.size() / batch_);
  }

  std::string name_;
  int side_;
  int batch_;
  mutable std::mutex mutex_;
  mutable cv::dnn::Net net_;
};

}  // namespace

void use_one_thread_for_networks() { cv::setNumThreads(1); }

std::unique_ptr<Network> onnx_network(const fs::path& path, int side, int batch) {
  return std::make_unique<OnnxNetwork>(path, side, batch);
}

}  // namespace lastseen
