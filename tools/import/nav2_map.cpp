#include "tools/import/nav2_map.h"

#include <algorithm>
#include <cstring>

#include "core/error.h"
#include "core/text.h"
#include "formats/images/image_header.h"
#include "formats/images/images.h"
#include "formats/limits.h"
#include "tools/import/text/text_files.h"

namespace lastseen {
namespace {

void check_plan_size(std::int64_t width, std::int64_t height, std::int64_t most, const std::string& name) {
  if (std::min(width, height) < 1) fail(Fault::kInvalid, "{} has no size in its header", name);
  if (width > std::min<std::int64_t>(Limits().image_pixels, most) / height)
    fail(Fault::kInvalid, "{} claims to be {}x{}, which is more than it holds or than a plan may be", name, width,
         height);
}

void check_bmp_size(std::string_view bytes, const std::string& name) {
  std::array<std::int32_t, 3> header{};  // Its own length, the width, and the height, which is negative if top down.
  if (bytes.size() >= 14 + sizeof header) std::memcpy(header.data(), bytes.data() + 14, sizeof header);
  check_plan_size(header[0] < 40 ? 0 : header[1], std::abs(std::int64_t{header[2]}), 256 * std::ssize(bytes), name);
}

void check_pgm_size(std::string_view bytes, const std::string& name) {
  std::vector<std::int64_t> sizes;
  for (const std::string_view line : split_lines(bytes.substr(2, 4096))) {
    for (const std::string_view word : split_words(line.substr(0, line.find('#')))) {
      if (sizes.size() < 2) sizes.push_back(parse_integer(word).value_or(0));
    }
  }
  sizes.resize(2);
  check_plan_size(sizes[0], sizes[1], std::ssize(bytes), name);
}

struct MapImage {
  ColorImage colors;
  GreyImage alpha;  ///< Empty if it has none.
};

MapImage read_map_image(const fs::path& yaml, std::string named) {
  std::ranges::replace(named, '\\', '/');
  fs::path path = yaml.parent_path() / named;
  if (!is_file(path)) path = yaml.parent_path() / path.filename();  // Maps are often copied with the path they had.
  if (!is_file(path))
    fail(Fault::kInvalid, "{} names the image {}, which is not there", printable(yaml.string()), quote(named));
  const std::string bytes = read_file(path);
  if (bytes.starts_with("P5") || bytes.starts_with("P2") || bytes.starts_with("P6")) {
    check_pgm_size(bytes, printable(path.string()));
  } else if (bytes.starts_with("BM")) {
    check_bmp_size(bytes, printable(path.string()));
  } else {
    checked_header(bytes, printable(path.string()) + ", which is no PGM or BMP,", Limits().image_pixels);
  }
  return {decode_color(bytes, path.string()), decode_alpha(bytes, path.string())};
}

}  // namespace

bool is_nav2_map(const fs::path& path) {
  const std::string ending = lowered(path.extension().string());
  return (ending == ".yaml" || ending == ".yml") && path.filename() != "metadata.yaml";
}

Nav2Map read_nav2_map(const fs::path& path) {
  const YamlFile file(path);
  const std::vector<double> origin = file.numbers("origin");
  if (origin.size() != 3)
    fail(Fault::kInvalid, "{}: origin must be [x, y, yaw], but has {} numbers", file.name(), origin.size());
  const std::string negate = file.has("negate") ? lowered(file.text("negate")) : "0";
  const bool negated = negate == "true" || (negate != "false" && negate != "0" && file.number("negate", 0, 1) != 0);
  const std::string mode = file.has("mode") ? lowered(file.text("mode")) : "trinary";
  if (mode != "trinary" && mode != "scale" && mode != "raw")
    fail(Fault::kInvalid, "{}: mode must be trinary, scale or raw, but is {}", file.name(), quote(mode));
  const double occupied = file.number("occupied_thresh", 0, 1);
  const double free = file.number("free_thresh", 0, occupied);
  const double resolution = file.number("resolution", 0.001, 10);

  constexpr std::uint8_t kUnknown = 205;
  auto [image, alpha] = read_map_image(path, file.text("image"));
  for (int i = 0; i < image.size(); ++i) {
    Rgb& pixel = image[i];
    const bool transparent = mode == "scale" && !alpha.empty() && alpha[i] < 255;
    const double shade = (pixel[0] + pixel[1] + pixel[2]) / 3.0;
    const double occupancy = mode == "raw" ? shade / 100 : negated ? shade / 255 : 1 - shade / 255;
    // Savers write 205 for the unknown, which the common free_thresh of 0.25 would turn into floor.
    const bool unknown = transparent || occupancy > 1 || (shade == kUnknown && !negated);
    pixel.fill(unknown ? kUnknown : occupancy > occupied ? 0 : occupancy < free ? 254 : kUnknown);
  }
  return {{.width = image.width,
           .height = image.height,
           .resolution = resolution,
           .origin = {origin[0], origin[1]},
           .yaw = origin[2]},
          encode_png(image)};
}

}  // namespace lastseen
