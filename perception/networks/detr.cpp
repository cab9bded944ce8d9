#include "core/error.h"
#include "perception/appearance/cutouts.h"
#include "perception/labels/coco.h"
#include "perception/networks/detector.h"

namespace lastseen {

namespace {

/// To about `pixels` in all, in whole cells of the trunk.
ColorImage fitted_for_detr(const ColorImage& picture, int pixels) {
  constexpr int kCellPixels = 32;
  constexpr double kMaxCells = 64;  // On a side, so that a strip of a picture takes no more time than any other.
  const double scale = std::sqrt(static_cast<double>(pixels) / picture.size());
  const auto fit = [&](int side) {
    return kCellPixels * static_cast<int>(std::clamp(std::round(side * scale / kCellPixels), 2.0, kMaxCells));
  };
  return stretched(picture, fit(picture.width), fit(picture.height));
}

class Detr : public Detector {
 public:
  Detr(std::unique_ptr<Runtime> runtime, const DetectorOptions& options)
      : runtime_(std::move(runtime)), options_(options) {}

  std::vector<Rectangle> find(const ColorImage& picture) const override {
    if (picture.empty()) return {};
    const std::vector<Rows> outputs = runtime_->run(fitted_for_detr(picture, options_.pixels));
    const Rows& boxes = outputs.at(0);
    const auto chances = outputs.at(1).leftCols(outputs.at(1).cols() - 1);  // The last class is "nothing".
    if (chances.cols() != std::ssize(kCocoLabels))
      fail(Fault::kInvalid, "this DETR knows {} classes; only one with the {} of COCO can be used", chances.cols(),
           kCocoLabels.size());
    std::vector<Rectangle> found;
    for (Eigen::Index i = 0; i < boxes.rows(); ++i) {
      Eigen::Index best = 0;
      const double score = chances.row(i).maxCoeff(&best);
      if (score >= options_.min_score && !kCocoLabels.at(best).empty())
        found.push_back(rectangle_of(std::string(kCocoLabels.at(best)), score, boxes.row(i), picture));
    }
    std::erase_if(found, [](const Rectangle& r) { return !(r.right - r.left >= 1 && r.bottom - r.top >= 1); });
    return without_duplicates(std::move(found));
  }

 private:
  std::unique_ptr<Runtime> runtime_;
  DetectorOptions options_;
};

}  // namespace

std::unique_ptr<Detector> detr_detector(std::unique_ptr<Runtime> runtime, const DetectorOptions& options) {
  return std::make_unique<Detr>(std::move(runtime), options);
}

}  // namespace lastseen
