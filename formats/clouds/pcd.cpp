#include "formats/clouds/pcd.h"

#include <lzf.h>

#include <algorithm>
#include <bit>
#include <charconv>
#include <cmath>
#include <cstring>
#include <map>

#include "core/error.h"
#include "core/text.h"

namespace lastseen {
namespace {

using Words = std::vector<std::string_view>;

struct Column {
  char type = 'F';
  std::size_t size = 4;
  std::size_t offset = 0;  ///< In bytes, within a point.
  std::size_t word = 0;    ///< In words, within a line.
  std::size_t bytes = 4;
};

template <class Value>
Value load(const char* bytes) {
  Value value;
  std::memcpy(&value, bytes, sizeof value);
  return value;
}

Rgb unpack(std::uint32_t bits) {
  return {static_cast<std::uint8_t>(bits >> 16U), static_cast<std::uint8_t>(bits >> 8U),
          static_cast<std::uint8_t>(bits)};
}

class PcdReader {
 public:
  PcdReader(std::string_view bytes, std::string_view name) : rest_(bytes), name_(name) {}

  OrganisedCloud read() {
    read_header();
    read_columns();
    width_ = whole(entry("WIDTH", 1)[0], "WIDTH", 50'000'000);
    height_ = whole(entry("HEIGHT", 1)[0], "HEIGHT", 50'000'000);
    if (height_ == 1 || width_ == 1)
      bad(fmt::format("is not organised (it is {}x{}); it must have one point for each pixel of a camera", width_,
                      height_));
    if (count() > 50'000'000) bad("has more than 50 million points");
    if (header_.contains("VIEWPOINT")) read_viewpoint();
    const std::string_view encoding = entry("DATA", 1)[0];
    if (encoding == "ascii") {
      read_text();
    } else if (encoding == "binary") {
      read_binary(rest_, false);
    } else if (encoding == "binary_compressed") {
      read_binary(decompress(), true);
    } else {
      bad(fmt::format("has DATA {}; it must be ascii, binary or binary_compressed", quote(encoding)));
    }
    return std::move(cloud_);
  }

 private:
  [[noreturn]] void bad(std::string_view what) const { fail(Fault::kInvalid, "{} {}", printable(name_), what); }
  std::size_t count() const { return width_ * height_; }

  Words next_line() {
    const std::string_view line = rest_.substr(0, rest_.find(line_end_));
    rest_.remove_prefix(std::min(line.size() + 1, rest_.size()));
    return split_words(line);
  }

  void read_header() {
    if (rest_.starts_with("\xEF\xBB\xBF")) rest_.remove_prefix(3);
    if (rest_.substr(0, 200).find('\n') == std::string_view::npos && rest_.find('\r') < 200) line_end_ = '\r';
    while (!header_.contains("DATA")) {
      if (rest_.empty() || header_.size() > 20) bad("is not a PCD file: it has no DATA line");
      const Words words = next_line();
      if (!words.empty() && !words[0].starts_with('#')) header_[words[0]] = Words(words.begin() + 1, words.end());
    }
  }

  const Words& entry(std::string_view key, std::size_t values) const {
    const auto found = header_.find(key);
    if (found == header_.end()) bad(fmt::format("has no {} line", key));
    if (values != 0 && found->second.size() != values) bad(fmt::format("must have {} value(s) after {}", values, key));
    return found->second;
  }

  std::size_t whole(std::string_view word, std::string_view key, double max) const {
    const double value = parse_number(word).value_or(0);
    if (value < 1 || value > max || value != std::floor(value))
      bad(fmt::format("has {} {}, which is out of range", key, quote(word)));
    return static_cast<std::size_t>(value);
  }

  void read_columns() {
    const Words& names = entry("FIELDS", 0);
    for (std::size_t i = 0; i < names.size(); ++i) {
      const std::size_t size = whole(entry("SIZE", names.size())[i], "SIZE", 8);
      const std::size_t repeats =
          header_.contains("COUNT") ? whole(entry("COUNT", names.size())[i], "COUNT", 10'000) : 1;
      columns_[names[i] == "rgba" ? "rgb" : names[i]] = {entry("TYPE", names.size())[i][0], size, point_bytes_,
                                                         point_words_, size * repeats};
      point_bytes_ += size * repeats;
      point_words_ += repeats;
    }
    for (const char* axis : {"x", "y", "z"}) {
      const auto found = columns_.find(axis);
      if (found == columns_.end() || found->second.type != 'F' || found->second.size % 4 != 0) {
        bad(fmt::format("must have a floating-point field {}", axis));
      }
      axes_.push_back(found->second);
    }
    if (columns_.contains("rgb") && columns_["rgb"].size == 4) color_ = columns_["rgb"];
  }

  void read_viewpoint() {
    std::vector<double> v;
    for (const std::string_view word : entry("VIEWPOINT", 7)) v.push_back(parse_number(word).value_or(NAN));
    const Vec3 position(v[0], v[1], v[2]);
    const Eigen::Quaterniond rotation(v[3], v[4], v[5], v[6]);
    if (!position.allFinite() || !(std::abs(rotation.norm() - 1) < 0.02))
      bad("must have a position and a unit quaternion as VIEWPOINT");
    cloud_.viewpoint = Eigen::Translation3d(position) * rotation.normalized();
  }

  void allocate() {
    cloud_.points = {static_cast<int>(width_), static_cast<int>(height_), Point::Zero()};
    if (color_) cloud_.colors = {static_cast<int>(width_), static_cast<int>(height_)};
  }

  std::string decompress() const {
    if (rest_.size() < 8 || load<std::uint32_t>(rest_.data()) > rest_.size() - 8) bad("is cut off");
    const auto packed = load<std::uint32_t>(rest_.data());
    const auto unpacked = load<std::uint32_t>(rest_.data() + 4);
    if (packed == 0) bad("is cut off");  // liblzf would read a byte regardless.
    // LZF cannot shrink anything by more than 88 times.
    if (unpacked != count() * point_bytes_ || unpacked / 100 > packed)
      bad("has data of another size than its header says");
    std::string data(unpacked, '\0');
    if (lzf_decompress(rest_.data() + 8, packed, data.data(), unpacked) != unpacked) bad("has damaged compressed data");
    return data;
  }

  /// Compressed files hold all of one field, then all of the next.
  void read_binary(std::string_view data, bool by_field) {
    if (data.size() / point_bytes_ < count()) bad("is cut off");
    allocate();
    const auto at = [&](const Column& column, std::size_t i) {
      return data.data() + (by_field ? column.offset * count() + i * column.bytes : i * point_bytes_ + column.offset);
    };
    for (std::size_t i = 0; i < count(); ++i) {
      for (int axis = 0; axis < 3; ++axis) {
        const char* value = at(axes_[axis], i);
        cloud_.points.pixels[i][axis] =
            axes_[axis].size == 4 ? load<float>(value) : static_cast<float>(load<double>(value));
      }
      if (color_) cloud_.colors.pixels[i] = unpack(load<std::uint32_t>(at(*color_, i)));
    }
  }

  void read_text() {
    if (rest_.size() / point_words_ < count()) bad("is cut off");
    allocate();
    for (std::size_t i = 0; i < count(); ++i) {
      Words words;
      while (words.empty() && !rest_.empty()) words = next_line();
      if (words.empty()) bad(fmt::format("is cut off after {} of {} points", i, count()));
      if (words.size() != point_words_)
        bad(fmt::format("has {} values for point {}, and not {}", words.size(), i + 1, point_words_));
      const auto value = [&](const Column& column) {
        const std::string_view word = words[column.word];
        double number = 0;
        if (std::from_chars(word.begin(), word.end(), number).ptr != word.end()) {
          bad(fmt::format("has {} in place of a number at point {}", quote(word), i + 1));
        }
        return number;
      };
      for (int axis = 0; axis < 3; ++axis) cloud_.points.pixels[i][axis] = static_cast<float>(value(axes_[axis]));
      if (!color_) continue;
      // Colour is written as the integer, or as the float that has the same bits.
      const double color = value(*color_);
      const bool integer = color >= 0 && color < 0x1p32 && color == std::floor(color);
      cloud_.colors.pixels[i] =
          unpack(integer ? static_cast<std::uint32_t>(color) : std::bit_cast<std::uint32_t>(static_cast<float>(color)));
    }
  }

  std::string_view rest_;
  std::string_view name_;
  char line_end_ = '\n';
  std::map<std::string_view, Words> header_;
  std::map<std::string_view, Column> columns_;
  std::vector<Column> axes_;
  std::optional<Column> color_;
  std::size_t point_bytes_ = 0;
  std::size_t point_words_ = 0;
  std::size_t width_ = 0;
  std::size_t height_ = 0;
  OrganisedCloud cloud_;
};

}  // namespace

OrganisedCloud read_pcd(std::string_view bytes, std::string_view name) { return PcdReader(bytes, name).read(); }

}  // namespace lastseen
