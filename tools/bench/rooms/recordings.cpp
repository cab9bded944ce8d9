#include "tools/bench/rooms/recordings.h"

#include <cstring>

#include "change_detection/parallel.h"
#include "core/error.h"
#include "core/statistics.h"
#include "core/text.h"
#include "formats/bytes/archive.h"
#include "formats/images/images.h"
#include "formats/text/json_geometry.h"

namespace lastseen {
namespace {

Pose pose_in_rows(const Json& rows, const fs::path& file) {
  const Json pose{{"matrix", rows}};
  return read_pose(Field(pose, file.string()));
}

/// The rows of an array of three columns in NumPy's format 1.0, whose header's length is in bytes 8 and 9.
template <class Number>
std::vector<Point> rows_of_npy(const std::string& bytes) {
  const std::size_t start =
      10 + static_cast<unsigned char>(bytes.at(8)) + 256U * static_cast<unsigned char>(bytes.at(9));
  std::vector<Point> rows;
  for (std::size_t at = start; at + 3 * sizeof(Number) <= bytes.size(); at += 3 * sizeof(Number)) {
    Eigen::Matrix<Number, 3, 1> row;
    std::memcpy(row.data(), &bytes[at], 3 * sizeof(Number));
    rows.emplace_back(row.template cast<float>());
  }
  return rows;
}

}  // namespace

StagedSweep RecordedRoom::visit(int number) const {
  const int half = static_cast<int>(frames.size()) / 2;
  StagedSweep sweep{camera};
  for (int i = number % 2 * half + number / 2 % 2; i < (number % 2 == 0 ? half : std::ssize(frames)); i += 2)
    sweep.frames.push_back(frames[i]);
  return sweep;
}

std::vector<fs::path> entries_of(const fs::path& folder) {
  if (!fs::is_directory(folder)) fail(Fault::kNotFound, "there is no folder {}", quote(folder.string()));
  std::vector<fs::path> entries(fs::directory_iterator(folder), {});
  std::ranges::sort(entries);
  return entries;
}

RecordedRoom read_room(const fs::path& folder) {
  const fs::path file = folder / "scene.json";
  const Json scene = parse_json(read_file(file), file.string());
  const Field top(scene, file.string());
  RecordedRoom room{folder.filename().string(), read_camera(top["camera"])};
  const std::vector<Field> frames = top["frames"].items();
  room.frames = parallel_map(frames, [&](const Field& frame) {
    const auto color = frame.find("color");
    return StagedFrame{pose_in_rows(frame["pose"].json(), file),
                       decode_depth(read_file(folder / frame["depth"].text()), 1000, "depth"),
                       color ? decode_color(read_file(folder / color->text()), "color") : ColorImage()};
  });
  if (const auto spots = top.find("spots"))
    std::ranges::transform(spots->items(), std::back_inserter(room.spots), read_position);
  return room;
}

ScannedThing read_scan(const fs::path& npz) {
  const ScratchFolder scratch;
  File pack = File::temporary(scratch.path());
  const auto arrays = unpack_archive(File::open(npz), pack, {});
  const auto bytes = [&](const std::string& name) {
    if (!arrays.contains(name)) fail(Fault::kInvalid, "{} holds no {}", quote(npz.string()), name);
    return pack.read(arrays.at(name).offset, arrays.at(name).bytes);
  };
  ScannedThing thing{npz.stem().string(), rows_of_npy<std::int16_t>(bytes("half_millimetres.npy")),
                     rows_of_npy<std::int8_t>(bytes("normals.npy"))};
  for (Point& point : thing.points) point /= 2000;
  for (Point& normal : thing.normals) normal.normalize();
  for (const Point& bgr : rows_of_npy<std::uint8_t>(bytes("bgr.npy"))) {
    const Eigen::Matrix<std::uint8_t, 3, 1> levels = bgr.cast<std::uint8_t>();
    thing.colors.push_back({levels[2], levels[1], levels[0]});
  }
  return thing;
}

Patrol table_patrol(const fs::path& folder) {
  const fs::path file = folder / "pose.json";
  const Pose pose = pose_in_rows(parse_json(read_file(file), file.string()), file);
  const auto count = std::ranges::count_if(entries_of(folder),
                                           [](const fs::path& path) { return path.string().ends_with(".depth.png"); });
  return {static_cast<int>(count), [=](int number) {
            const auto read = [&](const char* kind) {
              return read_file(folder / fmt::format("{:02}.{}", number, kind));
            };
            StagedSweep sweep{
                {640, 480, 525, 525, 319.5F, 239.5F},
                {{pose, decode_depth(read("depth.png"), 1000, "depth"), decode_color(read("color.jpg"), "color")}}};
            const DepthImage& depth = sweep.frames[0].depth;
            const GreyImage labels = decode_grey(read("labels.png"), "labels");
            std::map<int, std::vector<Point>> masks;
            for (int pixel = 0; pixel < depth.size(); ++pixel) {
              if (labels[pixel] != 0 && depth[pixel] > 0)
                masks[labels[pixel]].push_back(
                    pose.cast<float>() * sweep.camera.point_at(pixel % depth.width, pixel / depth.width, depth[pixel]));
            }
            for (const auto& [label, points] : masks) {
              if (auto thing = known_thing(fmt::format("{} {}", number, label), points, 0.07, true))
                sweep.things.push_back(*thing);
            }
            return sweep;
          }};
}

std::optional<KnownThing> known_thing(std::string stay, const std::vector<Point>& points, double reach_m, bool plain) {
  if (points.empty()) return std::nullopt;
  Vec3 sum = Vec3::Zero();
  Box box;
  for (const Point& point : points) {
    sum += point.cast<double>();
    box.extend(point);
  }
  return KnownThing{std::move(stay),    sum / static_cast<double>(points.size()), box.sizes().norm(), reach_m, plain,
                    evenly(points, 500)};
}

}  // namespace lastseen
