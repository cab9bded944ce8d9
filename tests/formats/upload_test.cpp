#include "formats/uploads/upload.h"

#include "formats/bytes/archive.h"
#include "formats/images/image_header.h"
#include "formats/images/images.h"
#include "formats/text/json_geometry.h"
#include "tests/support/checks.h"

namespace lastseen::test {

class UploadTest : public testing::Test {
 protected:
  Upload read(const std::string& folder = "") {
    File body = File::temporary(scratch.path());
    TarWriter tar(body);
    tar.add(folder + "sweep.json", manifest.dump(folder.empty() ? -1 : 2));
    for (const auto& [name, bytes] : images) tar.add(folder + name, bytes);
    tar.finish();
    return read_upload(body, scratch.path(), limits);
  }
  std::string refusal() {
    return error_of([&] { read(); });
  }

  ScratchFolder scratch;
  Limits limits;
  std::map<std::string, std::string> images{{"d.png", encode_depth({16, 12, 1.5F})}, {"c.jpg", encode_jpeg({32, 24})}};
  Json manifest = Json::parse(R"({"location": "hall", "time": "2024-01-01T09:00:00+01:00",
    "camera": {"width": 16, "height": 12, "fx": 13, "fy": 13, "cx": 7.5, "cy": 5.5},
    "frames": [{"depth": "d.png", "color": "c.jpg",
                "pose": {"position": [1, 2, 3], "orientation": {"x": 0, "y": 0, "z": 0.7071, "w": 0.7071}}}]})");
};

TEST_F(UploadTest, ImagesCanBeReadBackFromThePack) {
  const Upload upload = read();
  const Frame& frame = upload.manifest.frames.at(0);
  EXPECT_EQ(upload.manifest.visit.time, hour(0));
  EXPECT_TRUE((frame.map_from_camera * Vec3(1, 0, 0)).isApprox(Vec3(1, 3, 3), 1e-9));
  EXPECT_FLOAT_EQ(
      decode_depth(upload.pack->read(frame.depth.offset, frame.depth.bytes), frame.depth_units_per_meter, "")(3, 4),
      1.5F);
}

TEST_F(UploadTest, DigestFollowsContentAndNotPacking) {
  const std::string digest = read().digest;
  images["notes.txt"] = "not named by the manifest";
  EXPECT_EQ(read("./Küche 2/").digest, digest);
  images["d.png"] = encode_depth({16, 12, 1.6F});
  EXPECT_NE(read().digest, digest);
}

TEST_F(UploadTest, FrameWithoutPoseAndMistypedFieldAreWarnings) {
  manifest["frames"].push_back({{"pose", nullptr}});
  manifest["frames"][0]["colour"] = "c.jpg";
  const Manifest result = read().manifest;
  EXPECT_THAT(result.frames, SizeIs(1));
  ASSERT_THAT(result.warnings, SizeIs(2));
  EXPECT_THAT(result.warnings[0].detail, HasSubstr("did you mean \"color\""));
  EXPECT_THAT(result.warnings[1].detail, HasSubstr("1 of 2 frames"));
}

TEST_F(UploadTest, EachFaultIsNamedAndLeavesNoFile) {
  const Json sound = manifest;
  const std::vector<std::tuple<const char*, Json, const char*>> faults{
      {"/camera/fx", 0, "camera.fx"},
      {"/camera/width", 1280, "is 16x12, but its camera is 1280x12"},
      {"/time", 1700000000000000000, "time must be RFC 3339"},
      {"/time", "2999-01-01T00:00:00Z", "more than a day ahead"},
      {"/location", " ", "location"},
      {"/frames", Json::array(), "at least one frame"},
      {"/frames/0/depth", "../d.png", "../d.png"},
      {"/frames/0/depth", "gone.png", "gone.png"},
      {"/frames/0/depth", "c.jpg", "16-bit"},
      {"/frames/0/pose/orientation", {0, 0, 0, 1}, "x, y, z and w"},
      {"/frames/0/pose/orientation/w", 3, "unit quaternion"},
      {"/frames/0/pose", {{"matrix", {{1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 1, 0}, {1, 2, 3, 1}}}}, "transposed"},
      {"/frames/0/pose", {{"matrix", {{1, 0, 0, 0}, {0, -1, 0, 0}, {0, 0, 1, 0}, {0, 0, 0, 1}}}}, "mirrors"}};
  for (const auto& [pointer, value, words] : faults) {
    manifest = sound;
    manifest[Json::json_pointer(pointer)] = value;
    EXPECT_THAT(refusal(), HasSubstr(words));
  }
  EXPECT_TRUE(fs::is_empty(scratch.path()));
}

TEST_F(UploadTest, LimitsNameTheirSettings) {
  limits.image_pixels = 200;
  EXPECT_THAT(refusal(), AllOf(HasSubstr("c.jpg"), HasSubstr("limits.image_pixels")));
  limits.body_bytes = 300;
  EXPECT_THAT(refusal(), HasSubstr("limits.body_bytes"));
}

TEST_F(UploadTest, DamagedImageIsReadWholeOrRefused) {
  for_all(150, [&] {
    std::string bytes = images[*rc::gen::element<std::string>("d.png", "c.jpg")];
    bytes[*rc::gen::inRange<std::size_t>(0, bytes.size())] = *rc::gen::arbitrary<char>();
    bytes.resize(bytes.size() - *rc::gen::inRange<std::size_t>(0, bytes.size()));
    const auto header = read_image_header(bytes);
    if (!header || header->width * header->height > 1'000'000) return;
    const std::string error = error_of([&] { RC_ASSERT(decode_color(bytes, "x").width == header->width); });
    RC_ASSERT(error == "(nothing was thrown)" || error.starts_with("\"x\" cannot be decoded"));
  });
}

TEST(Json, DocumentsThatWouldBeMisreadAreRefused) {
  EXPECT_THAT(error_of([] { parse_json(R"({"a": 1, "a": 2})", "doc"); }), HasSubstr("twice"));
  EXPECT_THAT(error_of([] { parse_json(std::string(100'000, '['), "doc"); }), HasSubstr("nested"));
  EXPECT_THAT(error_of([] { parse_json("[1e999]", "doc"); }), HasSubstr("overflow"));
  EXPECT_THAT(error_of([] { parse_json("{\n\"a\": NaN}", "doc"); }), HasSubstr("line 2"));
  EXPECT_EQ(parse_json("\xEF\xBB\xBF[1]\r\n", "doc"), Json::array({1}));
}

TEST(Json, OutlineThatCrossesItselfIsRefused) {
  const Json bow = Json::parse("[[0, 0], [4, 4], [4, 0], [0, 5]]");
  EXPECT_THAT(error_of([&] { read_polygon(Field(bow, "polygon")); }), HasSubstr("crosses itself"));
}

TEST(DetectionList, FeaturesOfOneSweepMustBeOfOneLength) {
  EXPECT_THAT(error_of([] {
                read_detection_upload(R"({"location": "a", "time": "2024-01-01T08:00:00Z", "detections":
      [{"position": [0, 0, 0], "feature": [1, 2]}, {"position": [1, 0, 0], "feature": [1]}]})",
                                      {});
              }),
              HasSubstr("detections[1].feature"));
}

}  // namespace lastseen::test
