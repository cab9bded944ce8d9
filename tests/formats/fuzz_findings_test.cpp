// Inputs that once broke a parser. The targets in fuzz/ look for more.

#include "formats/clouds/pcd.h"
#include "formats/text/json.h"
#include "tests/support/checks.h"
#include "tools/import/cameras/calibration.h"
#include "tools/import/layouts/layouts.h"
#include "tools/import/nav2_map.h"
#include "tools/import/text/timestamps.h"

namespace lastseen::test {

TEST(Time, OffsetCannotLeadOutOfTheYearsThatCanBeWritten) {
  for (const char* text : {"0000-01-01T00:00:00+00:01", "9999-12-31T23:59:00-00:01", "9999-12-31T23:59:60Z"})
    EXPECT_THAT(error_of([&] { parse_time(text); }), HasSubstr("outside the years")) << text;
  for (const char* text : {"0000-01-01T00:00:00Z", "9999-12-31T23:59:59.999999Z"})
    EXPECT_EQ(format_time(parse_time(text)), text);
}

TEST(Json, KeyMayBeEmpty) {
  const Json document = Json::parse(R"({"a": {"": 1}})");
  EXPECT_EQ(Field(document, "doc")["a"][""].where(), "doc: a.");
}

TEST(Pcd, NoCompressedBytesAreNotDecompressed) {
  const std::string header = "FIELDS x y z\nSIZE 4 4 4\nTYPE F F F\nWIDTH 2\nHEIGHT 2\nDATA binary_compressed\n";
  const std::string sizes{0, 0, 0, 0, 48, 0, 0, 0};
  EXPECT_THAT(error_of([&] { read_pcd(header + sizes, "a.pcd"); }), HasSubstr("cut off"));
}

TEST(Timestamp, HourMayHaveOneDigitWithoutSecondsOrZone) {
  EXPECT_EQ(format_time(read_timestamp("2024-01-31 8:00", "+01:00", "time")), "2024-01-31T07:00:00Z");
}

TEST(Calibration, FocalLengthBeyondAFloatIsRefused) {
  const ScratchFolder folder;
  write_file(folder.path() / "camera.txt", "1e99 0 319.5\n0 525 239.5\n0 0 1\n");
  EXPECT_THAT(error_of([&] { read_lens(folder.path() / "camera.txt").camera_for(640, 480, "depth.png"); }),
              HasSubstr("which no camera has"));
}

TEST(Import, NameTooLongForTheSystemIsAMissingFile) {
  const ScratchFolder scratch;
  const fs::path& folder = scratch.path();
  const std::string name(300, 'a');

  write_file(folder / "groundtruth.txt", "1 0 0 0 0 0 0 1\n");
  write_file(folder / "depth.txt", "1 " + name);
  EXPECT_EQ(open_tum(folder, {}).skipped, (Tally{{"whose depth image is listed and not there", 1}}));

  write_file(folder / "map.yaml",
             "resolution: 0.05\norigin: [0, 0, 0]\noccupied_thresh: 0.6\nfree_thresh: 0.2\nimage: " + name);
  EXPECT_THAT(error_of([&] { read_nav2_map(folder / "map.yaml"); }), HasSubstr("which is not there"));

  write_file(folder / "room.xml",
             "<SemanticRoom><RoomIntermediateClouds><RoomIntermediateCloud filename='" + name +
                 "'><RoomIntermediateCloudTransform><Transform><Translation><x>0</x><y>0</y><z>0</z></Translation>"
                 "<Rotation><w>1</w><x>0</x><y>0</y><z>0</z></Rotation></Transform></RoomIntermediateCloudTransform>"
                 "</RoomIntermediateCloud></RoomIntermediateClouds></SemanticRoom>");
  EXPECT_EQ(open_strands(folder / "room.xml", {}).skipped, (Tally{{"whose intermediate cloud is not there", 1}}));
}

}  // namespace lastseen::test
