#include <libdeflate.h>
#include <lzf.h>

#include <bit>
#include <opencv2/imgcodecs.hpp>
#include <protozero/pbf_writer.hpp>

#include "formats/bytes/archive.h"
#include "formats/clouds/pcd.h"
#include "formats/images/fast_png.h"
#include "formats/images/image_header.h"
#include "formats/networks/safetensors.h"
#include "formats/text/asset_register.h"
#include "formats/text/csv.h"
#include "formats/uploads/clip_manifest.h"
#include "formats/uploads/upload.h"
#include "fuzz/target.h"
#include "perception/networks/word_pieces.h"

namespace lastseen::fuzz {
namespace {

using std::string_literals::operator""s;

/// Low enough for small inputs to reach.
constexpr Limits kSmallLimits{.body_bytes = 1 << 16,
                              .frames = 8,
                              .image_pixels = 1 << 16,
                              .json_bytes = 4096,
                              .detections = 8,
                              .feature_components = 8};

constexpr const char* kSweepJson = R"({"location": "hall", "time": "2024-01-01T08:00:00Z", "map": "m", "robot": "r",
"metadata": {"a": [1]}, "camera": {"width": 8, "height": 8, "fx": 9, "fy": 9, "cx": 3.5, "cy": 3.5,
"depth_units_per_meter": 1000}, "frames": [{"depth": "d.png", "pose": null},
{"depth": "d.png", "color": "./d.png", "pose": {"matrix": [[1,0,0,2],[0,1,0,0],[0,0,1,0],[0,0,0,1]]}},
{"depth": "d.png", "pose": {"position": [1,2,3], "orientation": {"x": 0, "y": 0, "z": 0, "w": 1}}}]})";

constexpr const char* kListJson = R"({"location": "hall", "time": "2024-01-01T08:00:00+01:00", "partial": true,
"feature_std": 0.5, "feature_space": "s", "seen": [[0,0],[4,0],[4,4],[0,4]], "detections": [
{"position": [1,2,0.5], "size": [0.1,0.1,0.2], "label": "mug", "feature": [1,2]},
{"position": [0,0,0], "feature": [3,4], "lable": "x"}]})";

template <class Value>
std::string raw_bytes(Value value) {
  return {std::bit_cast<std::array<char, sizeof value>>(value).data(), sizeof value};
}

std::string network_order(std::size_t value) { return raw_bytes(__builtin_bswap32(static_cast<std::uint32_t>(value))); }

std::string deflated(std::string_view bytes, decltype(&libdeflate_zlib_compress) compress) {
  static const std::unique_ptr<libdeflate_compressor, void (*)(libdeflate_compressor*)> kCompressor(
      libdeflate_alloc_compressor(1), libdeflate_free_compressor);
  std::string packed(2 * bytes.size() + 100, '\0');
  packed.resize(compress(kCompressor.get(), bytes.data(), bytes.size(), packed.data(), packed.size()));
  return packed;
}

/// 16-bit grey. Each of the rows begins with its filter.
std::string png_of_rows(std::size_t width, std::size_t height, std::string_view rows) {
  const auto chunk = [](const std::string& body) {
    return network_order(body.size() - 4) + body + network_order(libdeflate_crc32(0, body.data(), body.size()));
  };
  return "\x89PNG\r\n\x1A\n" + chunk("IHDR" + network_order(width) + network_order(height) + "\x10\0\0\0\0"s) +
         chunk("IDAT" + deflated(rows, libdeflate_zlib_compress)) + chunk("IEND");
}

std::string small_png() { return png_of_rows(8, 8, std::string(8 * 17, '\1')); }

std::string small_tiff() {
  std::string file = "II*\0\x08\0\0\0\x05\0"s;
  for (const auto& [tag, value] : {std::pair(256, 8), {257, 8}, {258, 32}, {277, 1}, {339, 3}})
    file += raw_bytes<std::uint16_t>(tag) + "\3\0\1\0\0\0"s + raw_bytes<std::uint32_t>(value);
  return file;
}

std::string tar_of(const std::string& folder, std::string_view manifest, std::string_view image) {
  File file = File::temporary(scratch());
  TarWriter tar(file);
  tar.add(folder + "sweep.json", manifest);
  tar.add(folder + "d.png", image);
  tar.finish();
  return file.read(0, file.size());
}

/// Stored without compression, and without the directory at the end, which a reader can do without.
std::string small_zip() {
  std::string file;
  for (const auto& [name, bytes] : {std::pair("sweep.json"s, std::string(kSweepJson)), {"d.png", small_png()}}) {
    const std::string size = raw_bytes<std::uint32_t>(bytes.size());
    file.append("PK\3\4\x0A\0\0\0\0\0\0\0\x21\0"s).append(raw_bytes(libdeflate_crc32(0, bytes.data(), bytes.size())));
    file.append(size).append(size).append(raw_bytes<std::uint32_t>(name.size())).append(name).append(bytes);
  }
  return file + "PK\1\2" + std::string(42, '\0');
}

std::string small_pcd(const std::string& encoding) {
  std::string data = "0 0 1 255\n1 0 2 4.2e-39\nnan nan nan 0\n1 1 4 0\n";
  if (encoding != "ascii") data = std::string(80, '\x3F');
  if (encoding == "binary_compressed") {
    std::string packed(200, '\0');
    packed.resize(lzf_compress(data.data(), data.size(), packed.data(), packed.size()));
    data = raw_bytes<std::uint32_t>(packed.size()) + raw_bytes<std::uint32_t>(data.size()) + packed;
  }
  return "# a\nFIELDS x y z rgb\nSIZE 4 4 8 4\nTYPE F F F U\nCOUNT 1 1 1 1\nWIDTH 2\nHEIGHT 2\n"
         "VIEWPOINT 5 0 0 1 0 0 0\nDATA " +
         encoding + "\n" + data;
}

std::string small_vocabulary() {
  std::string file;
  protozero::pbf_writer model(file);
  for (const char* text : {"</s>", "▁", "▁red", "mug", "m"}) {
    protozero::pbf_writer piece(model, 1);
    piece.add_string(1, text);
    piece.add_float(2, -2);
    piece.add_enum(3, 1);
  }
  return file;
}

void check_upload(std::string_view body) {
  const Upload upload = read_upload(File::open(file_with("upload", body)), scratch(), kSmallLimits);
  for (const Frame& frame : upload.manifest.frames) {
    for (const ImageFile& image : {frame.depth, frame.color})
      require(upload.pack && image.offset + image.bytes <= upload.pack->size(), "images lie inside the pack");
  }
}

void check_tensors(std::string_view bytes) {
  const Weights weights = map_safetensors(file_with("model.safetensors", bytes));
  for (const auto& [name, tensor] : weights.tensors) {
    // The address sanitizer does not watch mapped memory.
    const std::string_view values(reinterpret_cast<const char*>(tensor.values.data()), tensor.values.size_bytes());
    require(bytes.find(values) != std::string_view::npos, "a tensor's values come from the file");
  }
}

FUZZ_TARGET(json, 10000, R"({"a": [1, -2.5e3, true, null, "\u00e9\ud83d\ude00"], "": {"b": {"": 1}}})") {
  const Json document = parse_json(input, "input", kSmallLimits);
  require(Json::parse(dump_json(document)) == document, "JSON survives being written");
  const auto walk = [](const auto& self, const Field& field) -> void {
    if (field.json().is_array()) {
      for (const Field& item : field.items()) self(self, item);
    } else if (field.json().is_object()) {
      field.unknown_keys({"location"});
      for (const auto& item : field.json().items()) {
        if (const auto child = field.find(item.key())) self(self, *child);
      }
    }
  };
  walk(walk, Field(document, "input"));
}

FUZZ_TARGET(manifest, 5000, kSweepJson) {
  const Manifest manifest = read_image_manifest(parse_json(input, "sweep.json", kSmallLimits), kSmallLimits);
  for (const Frame& frame : manifest.frames) require(frame.map_from_camera.linear().isUnitary(1e-6), "a pose is rigid");
}

FUZZ_TARGET(clip_manifest, 5000, R"({"location": "a", "time": "2024-01-01T08:00:00Z", "scene": "outdoor",
  "camera": {"width": 64, "height": 48, "fx": 50, "fy": 50, "cx": 32, "cy": 24, "baseline": 0.1},
  "frames": [{"seconds": 0, "pose": {"position": [0, 0, 1], "orientation": {"x": 0, "y": 0, "z": 0, "w": 1}},
              "image": "l.png", "right": "r.png", "boxes": [{"position": [1, 2, 3], "size": [1, 1, 1], "yaw": 1}]},
             {"seconds": 1, "rectangles": [{"label": "car", "score": 0.5, "pixels": [1, 2, 30, 40]}]}]})") {
  read_clip_manifest(parse_json(input, "clip.json"), {});
}

FUZZ_TARGET(detection_list, 5000, kListJson) {
  for (const Detection& detection : read_detection_upload(input, kSmallLimits).manifest.detections)
    require(detection.position.allFinite() && detection.feature.values.allFinite(), "a detection is finite");
}

FUZZ_TARGET(upload, 1500, kListJson, tar_of("", kSweepJson, small_png()), small_zip(),
            deflated(tar_of("a/", kSweepJson, small_png()), libdeflate_gzip_compress)) {
  check_upload(input);
}

// Checksums stop most changes to an archive, so this one packs a manifest and an image itself.
FUZZ_TARGET(upload_content, 1000, kSweepJson + "\f"s + small_png()) {
  const std::string_view manifest = take_part(input);
  check_upload(tar_of("", manifest, input));
}

FUZZ_TARGET(archive_path, 10000, "./a//b\\c.png", "a/../b") {
  const auto path = path_inside_archive(input);
  if (!path) return;
  require(!path->starts_with('/') && ("/" + *path + "/").find("/../") == std::string::npos, "a path stays inside");
  require(path_inside_archive(*path) == path, "a path has one spelling");
}

FUZZ_TARGET(image_header, 5000, small_png(), small_tiff(), "\xFF\xD8\xFF\xE0\0\2\xFF\xC0\0\x11\x08\0\x08\0\x08\3"s) {
  const ImageHeader header = checked_header(input, "input", 1 << 16);
  require(header.width > 0 && header.height > 0 && header.width * header.height <= 1 << 16, "the size is in bounds");
  header.describe();
}

FUZZ_TARGET(fast_png, 5000, small_png()) {
  const ImageHeader header = checked_header(input, "input", Limits().image_pixels);
  if (const auto image = decode_plain_png16(input))
    require(image->width == header.width && image->height == header.height, "the size is the header's");
}

// The first byte gives the width and the rest are rows, which are compressed here. libpng must agree on the pixels.
FUZZ_TARGET(png_filters, 3000, "\1\0abcd\1efgh\2ijkl\3mnop\4qrst"s) {
  if (input.empty()) return;
  const std::size_t width = 1 + static_cast<unsigned char>(input.front()) % 8;
  const std::size_t height = (input.size() - 1) / (2 * width + 1);
  std::string rows(input.substr(1, height * (2 * width + 1)));
  if (rows.empty()) return;
  for (std::size_t at = 0; at < rows.size(); at += 2 * width + 1)
    rows[at] = static_cast<char>(static_cast<unsigned char>(rows[at]) % 5);
  const std::string png = png_of_rows(width, height, rows);
  const auto image = decode_plain_png16(png);
  const cv::Mat theirs = cv::imdecode(cv::_InputArray(png.data(), static_cast<int>(png.size())), cv::IMREAD_UNCHANGED);
  require(image && std::equal(image->pixels.begin(), image->pixels.end(), theirs.ptr<std::uint16_t>()),
          "the pixels are libpng's");
}

FUZZ_TARGET(pcd, 10000, small_pcd("ascii"), small_pcd("binary"), small_pcd("binary_compressed")) {
  const OrganisedCloud cloud = read_pcd(input, "input");
  require(cloud.colors.empty() || cloud.colors.size() == cloud.points.size(), "each point has a colour, or none has");
  require(cloud.viewpoint.matrix().allFinite(), "the viewpoint is finite");
}

FUZZ_TARGET(csv, 10000, "# note\r\na, \"b,\"\"c\"\"\n\" ,=1\n\n1;2") {
  const std::string line = csv_line({1, input, 2});
  const std::vector<CsvRow> back = read_csv(line, ',', "line");
  require(back.size() == 1 && back[0].cells.size() == 3, "any text is written as one cell");
  for (const CsvRow& row : read_csv(input, ',', "input")) require(!row.cells.empty(), "a row has cells");
}

FUZZ_TARGET(asset_register, 10000, "Assets\r\nBarcode;Name;Owner\r\nW-1;;\"Ann; B\"\r\n;Mug;1500\r\n") {
  for (const Json& item : read_asset_register(std::string(input), "input"))
    require(item.contains("tag") != item.contains("object"), "a row says in one way which thing it is");
}

constexpr const char* kTensorsJson = R"({"__metadata__": {}, "w": {"dtype": "F32", "shape": [2, 1],
"data_offsets": [0, 8]}, "n": {"dtype": "I64", "shape": [], "data_offsets": [8, 16]}})";

FUZZ_TARGET(safetensors, 3000,
            raw_bytes<std::uint64_t>(std::string_view(kTensorsJson).size()) + kTensorsJson + "0123456789abcdef") {
  check_tensors(input);
}

// With the header's length mended after each change.
FUZZ_TARGET(safetensors_header, 3000, kTensorsJson) {
  check_tensors(raw_bytes<std::uint64_t>(input.size()) + std::string(input) + "0123456789abcdef");
}

FUZZ_TARGET(word_pieces, 3000, "a red mug\f" + small_vocabulary()) {
  const std::string_view text = take_part(input);
  const WordPieces pieces(file_with("spiece.model", input));
  for (const int id : pieces.ids_of(text.substr(0, 100))) require(id >= 0 && id < pieces.count(), "an id is a piece's");
}

}  // namespace
}  // namespace lastseen::fuzz
