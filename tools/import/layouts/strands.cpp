#include <algorithm>
#include <pugixml.hpp>

#include "core/error.h"
#include "core/text.h"
#include "tools/import/layouts/layouts.h"
#include "tools/import/text/text_files.h"
#include "tools/import/text/timestamps.h"

namespace lastseen {
namespace {

class RoomFile {
 public:
  explicit RoomFile(const fs::path& path) : name_(printable(path.string())), text_(read_text_file(path, 32U << 20U)) {
    const pugi::xml_parse_result result =
        document_.load_buffer(text_.data(), text_.size(), pugi::parse_default, pugi::encoding_utf8);
    if (!result) fail(Fault::kMalformed, "{}: not XML, or cut off ({})", place(result.offset), result.description());
    if (!root()) fail(Fault::kInvalid, "{} is not a STRANDS sweep, whose root is SemanticRoom", name_);
  }

  pugi::xml_node root() const { return document_.child("SemanticRoom"); }
  std::string where(pugi::xml_node node) const { return place(node.offset_debug()) + ": " + node.name(); }

  /// `path` leads to an element, or names an attribute.
  double number(pugi::xml_node node, const std::string& path) const {
    const pugi::xml_attribute attribute = node.attribute(path.c_str());
    const std::string_view text =
        trimmed(attribute ? attribute.value() : node.first_element_by_path(path.c_str()).child_value());
    const auto value = parse_number(text);
    if (!value) fail(Fault::kInvalid, "{} must have a number as {}, but has {}", where(node), path, quote(text));
    return *value;
  }

  std::optional<Pose> pose(pugi::xml_node node, const std::string& shift, const std::string& turn) const {
    const auto part = [&](const std::string& prefix, char axis) { return number(node, prefix + axis); };
    const Vec3 position(part(shift, 'x'), part(shift, 'y'), part(shift, 'z'));
    const Eigen::Quaterniond rotation(part(turn, 'w'), part(turn, 'x'), part(turn, 'y'), part(turn, 'z'));
    if (!position.allFinite() || !rotation.coeffs().allFinite()) return std::nullopt;
    return pose_from(position, rotation, where(node));
  }

  std::optional<Pose> raw_pose(pugi::xml_node view) const {
    const pugi::xml_node node = view.child("RoomIntermediateCloudTransform");
    if (!node) fail(Fault::kInvalid, "{} lacks its RoomIntermediateCloudTransform", where(view));
    return pose(node, "Transform/Translation/", "Transform/Rotation/");
  }

  /// fx, fy, cx and cy, if the view's calibration was refined.
  std::optional<Eigen::Vector4f> corrected_camera(pugi::xml_node view) const {
    const pugi::xml_node node = view.child("RoomIntermediateRoomCameraParametersCorrected");
    std::string text = node.attribute("P").value();
    std::ranges::replace(text, ',', ' ');
    const auto words = split_words(text);
    const TextRow p{where(node), {words.begin(), words.end()}};
    if (p.words.empty() || p.number(0) == 0) return std::nullopt;
    p.expect(12, "in P");
    return Eigen::Vector4d(p.number(0), p.number(5), p.number(2), p.number(6)).cast<float>();
  }

  /// Boost writes times as 2016-Apr-18 14:03:07.123456, and they are in UTC.
  std::optional<Time> start_time() const {
    const pugi::xml_node node = root().child("RoomLogStartTime");
    std::string text(trimmed(node.child_value()));
    if (text.size() < 8 || text == "not-a-date-time") return std::nullopt;
    const std::size_t month = std::string_view("janfebmaraprmayjunjulaugsepoctnovdec").find(lowered(text.substr(5, 3)));
    if (month != std::string_view::npos) text.replace(5, 3, fmt::format("{:02}", month / 3 + 1));
    return read_timestamp(text, "Z", where(node));
  }

 private:
  std::string place(std::ptrdiff_t offset) const {
    const auto end = text_.begin() + std::clamp<std::ptrdiff_t>(offset, 0, std::ssize(text_));
    return fmt::format("{}, line {}", name_, 1 + std::count(text_.begin(), end, '\n'));
  }

  std::string name_;
  std::string text_;
  pugi::xml_document document_;
};

}  // namespace

Recording open_strands(const fs::path& file, const RecordingOptions& options) {
  constexpr const char* kRegistered = "RoomIntermediateCloudTransformRegistered";
  const RoomFile room(file);
  Recording recording{.path = file,
                      .layout = "STRANDS",
                      .location = std::string(trimmed(room.root().child_value("RoomStringId"))),
                      .time = room.start_time(),
                      .upright = true};
  const auto children = room.root().child("RoomIntermediateClouds").children("RoomIntermediateCloud");
  const std::vector<pugi::xml_node> views(children.begin(), children.end());
  if (views.empty())
    fail(Fault::kInvalid, "{} lists no RoomIntermediateCloud; the merged cloud alone has no viewpoints",
         printable(file.string()));

  // Registered poses are relative to the first raw one, and mix badly with raw ones.
  const std::optional<Pose> first = room.raw_pose(views.front());
  const bool registered =
      first && std::ranges::all_of(views, [&](pugi::xml_node view) { return !view.child(kRegistered).empty(); });
  for (const pugi::xml_node view : views) {
    std::optional<Pose> pose = registered ? room.pose(view.child(kRegistered), "Trans_", "Rot_") : room.raw_pose(view);
    if (pose && registered) pose = *first * *pose;
    // Older files hold the path that the cloud had on the robot.
    const fs::path cloud = file.parent_path() / fs::path(view.attribute("filename").value()).filename();
    if (!pose || !is_file(cloud)) {
      recording.skipped[pose ? "whose intermediate cloud is not there" : "whose pose is not finite"] += 1;
      continue;
    }
    recording.frames.emplace_back([cloud, pose, options, k = room.corrected_camera(view)] {
      EncodedFrame frame = read_pcd_frame(cloud, options);
      frame.pose = pose;
      if (k) frame.camera = {frame.camera.width, frame.camera.height, (*k)[0], (*k)[1], (*k)[2], (*k)[3]};
      return frame;
    });
  }
  return recording;
}

}  // namespace lastseen
