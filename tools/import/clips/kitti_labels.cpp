#include "tools/import/clips/kitti_labels.h"

#include <algorithm>
#include <numbers>

#include "core/error.h"
#include "core/text.h"
#include "tools/import/layouts/layouts.h"
#include "tools/import/text/text_files.h"

namespace lastseen {
namespace {

constexpr const char* kLabelColumns =
    "type, truncated, occluded, alpha, 4 of the rectangle, height, width, length, x, y, z, rotation_y, and perhaps a "
    "score";

struct KittiLabel {
  std::string where;
  std::size_t frame = 0;
  std::string label;
  double alpha = 0;
  Eigen::Vector4d pixels;
  Vec3 size;    ///< Length, width and height.
  Vec3 bottom;  ///< The middle of its lowest face, in the camera's frame.
  double rotation_y = 0;
  std::optional<double> score;
};

std::string label_of_kitti_type(const std::string& type) {
  if (type == "van") return "car";
  return type == "pedestrian" || type == "person_sitting" ? "person" : type;
}

/// Without a `frame` the row begins with one, and with a track.
KittiLabel read_kitti_label(const TextRow& row, std::optional<std::size_t> frame) {
  const std::size_t first = frame ? 0 : 2;
  if (row.words.size() != first + 16)
    row.expect(first + 15, std::string(frame ? "" : "frame, track, ") + kLabelColumns);
  const auto at = [&](std::size_t column) {
    const double value = row.number(column);
    if (!(std::abs(value) < 1e7)) fail(Fault::kInvalid, "{}: {} is out of range", row.where, quote(row.words[column]));
    return value;
  };
  if (!frame && (at(0) < 0 || at(0) != std::floor(at(0))))
    fail(Fault::kInvalid, "{}: {} is not the number of a frame", row.where, quote(row.words[0]));
  if (parse_number(row.words[first]))
    fail(Fault::kInvalid, "{}: {} is not a type, such as Car", row.where, quote(row.words[first]));
  check_name(row.words[first], row.where + ": the type");
  return {row.where,
          frame ? *frame : static_cast<std::size_t>(at(0)),
          label_of_kitti_type(lowered(row.words[first])),
          at(first + 3),
          {at(first + 4), at(first + 5), at(first + 6), at(first + 7)},
          {at(first + 10), at(first + 9), at(first + 8)},
          {at(first + 11), at(first + 12), at(first + 13)},
          at(first + 14),
          row.words.size() > first + 15 ? std::optional(at(first + 15)) : std::nullopt};
}

void read_label_file(const fs::path& file, std::optional<std::size_t> frame, std::vector<KittiLabel>& labels) {
  if (split_words(read_text_file(file, 256U << 20U)).empty()) return;  // Nothing was found.
  for (const TextRow& row : read_table(file)) {
    if (KittiLabel label = read_kitti_label(row, frame); label.label != "dontcare") labels.push_back(std::move(label));
  }
}

std::vector<KittiLabel> read_kitti_labels(const fs::path& path, Footage& footage) {
  std::vector<KittiLabel> labels;
  const fs::path by_name = path / (fs::weakly_canonical(footage.path).stem().string() + ".txt");
  if (!fs::is_directory(path) || is_file(by_name)) {
    read_label_file(fs::is_directory(path) ? by_name : path, std::nullopt, labels);
  } else {
    const std::vector<fs::path> files = files_ending(path, {".txt"});
    // KITTI numbers sequences with four digits, and frames with six or ten.
    if (files.empty() || files.front().stem().string().size() == 4)
      fail(Fault::kInvalid, "there is no {}, and no file for each frame", printable(by_name.string()));
    for (const fs::path& file : files) {
      const std::int64_t frame = parse_integer(file.stem().string()).value_or(-1);
      if (frame < 0) fail(Fault::kInvalid, "{} is not named for the number of a frame", printable(file.string()));
      read_label_file(file, frame, labels);
    }
  }
  if (labels.empty()) footage.notes.push_back(fmt::format("{} holds no detections.", printable(path.string())));
  if (std::ranges::any_of(labels, [](const KittiLabel& l) { return std::abs(l.score.value_or(1) - 0.5) > 0.5; })) {
    footage.notes.emplace_back("Some scores lie outside 0 to 1, so all are taken for logits.");
    for (KittiLabel& label : labels) label.score = 1 / (1 + std::exp(-label.score.value_or(INFINITY)));
  }
  return labels;
}

void add_rectangle(Shot& shot, const KittiLabel& label) {
  const Eigen::Vector4d& p = label.pixels;
  if (p[2] < p[0] || p[3] < p[1] || p.maxCoeff() < 0)
    fail(Fault::kInvalid, "{} has no rectangle: left, top, right and bottom", label.where);
  if (p[2] == p[0] || p[3] == p[1]) return;  // It has been clipped away at the edge of the image.
  Rectangle rectangle{label.label, label.score.value_or(1), p[0], p[1], p[2], p[3]};
  // Alpha turns the other way, and is 0 for a thing that heads to the right. It is -10 where it is unknown.
  if (label.alpha > -9) rectangle.viewpoint = std::remainder(-label.alpha - std::numbers::pi / 2, 2 * std::numbers::pi);
  shot.rectangles.push_back(std::move(rectangle));
}

void add_box(Shot& shot, const KittiLabel& label) {
  if (label.size.minCoeff() <= 0 || label.bottom.z() == -1000)
    fail(Fault::kInvalid, "{} has no 3D box; give the file as --rectangles", label.where);
  if (!shot.map_from_camera) return;
  const Vec3 heading =
      shot.map_from_camera->linear() * Vec3(std::cos(label.rotation_y), 0, -std::sin(label.rotation_y));
  const Vec3 centre = *shot.map_from_camera * (label.bottom - Vec3(0, label.size.z() / 2, 0));
  shot.boxes.push_back(
      {label.label, label.score.value_or(1), {centre, label.size, std::atan2(heading.y(), heading.x())}});
}

}  // namespace

void add_kitti_labels(Footage& footage, const FootageOptions& options) {
  if (!options.boxes.empty() && footage.unposed)
    fail(Fault::kInvalid, "boxes cannot be put on the map without poses; give --poses, or the file as --rectangles");
  for (const auto& [path, add] : {std::pair(options.rectangles, &add_rectangle), {options.boxes, &add_box}}) {
    if (path.empty()) continue;
    int strays = 0;
    for (const KittiLabel& label : read_kitti_labels(path, footage)) {
      const auto shot = std::ranges::lower_bound(footage.shots, label.frame, {}, &Shot::number);
      if (shot != footage.shots.end() && shot->number == label.frame) {
        add(*shot, label);
      } else {
        ++strays;
      }
    }
    if (strays > 0)
      footage.notes.push_back(
          fmt::format("Frames that are not there have {} of the labels in {}.", strays, printable(path.string())));
  }
}

}  // namespace lastseen
