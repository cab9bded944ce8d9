#include "formats/clouds/pcd.h"

#include <lzf.h>

#include <bit>

#include "tests/support/checks.h"

namespace lastseen::test {
namespace {

/// Two rows of two points; the third is a hole, and the fourth is orange.
std::string pcd_file(const std::string& encoding) {
  const auto orange = std::bit_cast<float>(0x00FF8001U);
  const std::array<std::array<float, 4>, 4> points{{{0, 0, 1, 0}, {1, 0, 2, 0}, {NAN, NAN, NAN, 0}, {1, 1, 4, orange}}};
  std::string data;
  const auto put = [&](auto value) { data.append(std::bit_cast<std::array<char, 4>>(value).data(), 4); };
  for (int i = 0; i < 16; ++i) put(encoding == "binary" ? points[i / 4][i % 4] : points[i % 4][i / 4]);
  if (encoding == "ascii") data = "0 0 1 0\r\n1 0 2 0\r\nnan nan nan 0\r\n1 1 4 16744449\r\n";
  if (encoding == "binary_compressed") {
    std::string packed(200, '\0');
    packed.resize(lzf_compress(data.data(), data.size(), packed.data(), packed.size()));
    data.clear();
    put(static_cast<std::uint32_t>(packed.size()));
    put(64U);
    data += packed;
  }
  return "# a comment\nFIELDS x y z rgb\nSIZE 4 4 4 4\nTYPE F F F U\nWIDTH 2\nHEIGHT 2\nVIEWPOINT 5 0 0 0 0 0 "
         "1\nDATA " +
         encoding + "\n" + data;
}

}  // namespace

TEST(Pcd, AllThreeEncodingsGiveTheSameCloud) {
  for (const char* encoding : {"ascii", "binary", "binary_compressed"}) {
    const OrganisedCloud cloud = read_pcd(pcd_file(encoding), "a.pcd");
    EXPECT_EQ(cloud.points(1, 1), Point(1, 1, 4)) << encoding;
    EXPECT_FALSE(cloud.points(0, 1).allFinite());
    EXPECT_THAT(cloud.colors(1, 1), ElementsAre(255, 128, 1));
    EXPECT_TRUE((cloud.viewpoint * Vec3(1, 0, 0)).isApprox(Vec3(4, 0, 0)));
  }
}

TEST(Pcd, FileCutOffAnywhereIsRefused) {
  for (const char* encoding : {"binary", "binary_compressed"}) {
    const std::string whole = pcd_file(encoding);
    for (std::size_t size = 0; size < whole.size(); ++size) {
      EXPECT_THAT(error_of([&] { read_pcd(whole.substr(0, size), "a.pcd"); }), HasSubstr("a.pcd")) << size;
    }
  }
}

TEST(Pcd, HeaderCannotClaimMoreThanTheFileHolds) {
  std::string file = pcd_file("binary");
  file.replace(file.find("WIDTH 2"), 7, "WIDTH 20000000");
  EXPECT_THAT(error_of([&] { read_pcd(file, "a.pcd"); }), HasSubstr("cut off"));
}

}  // namespace lastseen::test
