#include "formats/images/fast_png.h"

#include <opencv2/imgcodecs.hpp>

#include "core/random.h"
#include "tests/support/checks.h"

namespace lastseen::test {

TEST(FastPng, AgreesWithLibpngOrLeavesTheFileToIt) {
  for_all(40, [](std::uint64_t seed) {
    // Slopes, steps and noise, so that the encoder chooses every kind of filter.
    Random random(seed);
    cv::Mat_<std::uint16_t> image(1 + random.below(60), 1 + random.below(60));
    for (int v = 0; v < image.rows; ++v) {
      const int noise = 1 << random.below(12);
      for (int u = 0; u < image.cols; ++u)
        image(v, u) = 300 * u * (v / 5 % 2) + 200 * v * (u / 9 % 2) + random.below(noise);
    }
    std::vector<unsigned char> file;
    cv::imencode(".png", image, file, {cv::IMWRITE_PNG_COMPRESSION, 1 + random.below(9)});
    std::string bytes(file.begin(), file.end());
    const std::vector<std::uint16_t> expected(image.begin(), image.end());
    RC_ASSERT(decode_plain_png16(bytes).value().pixels == expected);
    RC_ASSERT(!decode_plain_png16(bytes.substr(0, bytes.size() - 20)));
    bytes[bytes.size() - 18] ^= 1;
    RC_ASSERT(!decode_plain_png16(bytes));
  });
}

}  // namespace lastseen::test
