#include <tbb/task_arena.h>

#include <mutex>
#include <opencv2/core/utils/logger.hpp>
#include <opencv2/dnn.hpp>
#include <span>

#include "core/error.h"
#include "core/text.h"
#include "perception/networks/network.h"

namespace lastseen {

namespace {

class OnnxModel {
 public:
  explicit OnnxModel(const fs::path& path) : name_(printable(path.string())) {
    cv::utils::logging::setLogLevel(cv::utils::logging::LOG_LEVEL_SILENT);
    try {
      net_ = cv::dnn::readNetFromONNX(path.string());
    } catch (const cv::Exception& error) {
      refuse("", error);
    }
  }

  /// The pictures have one size. Blank ones fill the batch, since OpenCV sets the whole network up again when it
  /// changes.
  cv::Mat forward(std::span<const ColorImage> pictures, int batch) const {
    const ColorImage& first = pictures.front();
    cv::Mat input(std::vector<int>{batch, 3, first.height, first.width}, CV_32F, cv::Scalar(0));
    for (int i = 0; i < std::ssize(pictures); ++i) write_planes(pictures[i], input.ptr<float>(i));
    const std::scoped_lock lock(mutex_);
    cv::Mat output;
    try {
      net_.setInput(input);
      // While this thread waits for OpenCV's tasks, it must not take up another that wants the lock.
      tbb::this_task_arena::isolate([&] { output = net_.forward().clone(); });
    } catch (const cv::Exception& error) {
      refuse(fmt::format(" on pictures of {} by {} pixels", first.width, first.height), error);
    }
    if (output.type() != CV_32F || output.empty() || output.size[0] != batch)
      fail(Fault::kInvalid, "{} does not give one vector of floats for each picture", name_);
    return output;
  }

 private:
  [[noreturn]] void refuse(const std::string& when, const cv::Exception& error) const {
    fail(Fault::kInvalid, "OpenCV {} cannot run {}{}: {}", CV_VERSION, name_, when,
         printable(trimmed(error.err).substr(0, 300)));
  }

  std::string name_;
  mutable std::mutex mutex_;
  mutable cv::dnn::Net net_;
};

class OnnxNetwork : public Network {
 public:
  OnnxNetwork(const fs::path& path, int side, int batch) : model_(path), side_(side), batch_(batch) {}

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
  Rows forward(std::span<const ColorImage> pictures) const {
    const cv::Mat output = model_.forward(pictures, batch_);
    // A map of features is averaged over its cells.
    const int cells = output.dims == 4 ? output.size[2] * output.size[3] : 1;
    const Eigen::VectorXf means =
        Rows::Map(output.ptr<float>(), static_cast<int>(output.total()) / cells, cells).rowwise().mean();
    return Rows::Map(means.data(), batch_, means.size() / batch_);
  }

  OnnxModel model_;
  int side_;
  int batch_;
};

}  // namespace

void use_one_thread_for_networks() {
  cv::setNumThreads(1);
  set_network_threads(1);
}

std::unique_ptr<Network> onnx_network(const fs::path& path, int side, int batch) {
  return std::make_unique<OnnxNetwork>(path, side, batch);
}

}  // namespace lastseen
