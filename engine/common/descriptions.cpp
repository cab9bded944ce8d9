#include "engine/common/descriptions.h"

#include "core/error.h"
#include "formats/images/image_header.h"
#include "formats/images/images.h"
#include "perception/appearance/cutouts.h"
#include "storage/store.h"

namespace lastseen {

namespace {

constexpr std::string_view kDescriptorKey = "descriptor";

}  // namespace

Cutout unpacked(const PackedView& view) {
  Cutout cutout{decode_color(view.jpeg, "a stored view")};
  cutout.mask = {cutout.color.width, cutout.color.height};
  int pixel = 0;
  for (std::size_t run = 0; run < view.runs.size(); ++run) {
    for (std::uint32_t i = 0; i < view.runs[run] && pixel < cutout.mask.size(); ++i, ++pixel) {
      cutout.mask[pixel] = run % 2;
      if (run % 2 == 0) cutout.color[pixel] = Cutout::kGrey;
    }
  }
  return cutout;
}

Cutout subject_of_photo(std::string_view bytes, const Limits& limits) {
  const ImageHeader header = checked_header(bytes, "the body", limits.image_pixels);
  if (header.is_depth()) fail(Fault::kInvalid, "the body must be a colour picture, but is {}", header.describe());
  if (header.format == ImageFormat::kJpeg && bytes.find("\xFF\xD9", bytes.rfind("\xFF\xDA")) == std::string_view::npos)
    fail(Fault::kMalformed, "the JPEG in the body is cut short");
  return subject_of(decode_color(bytes, "the body", 640));
}

std::vector<PackedView> packed(const std::vector<Cutout>& views) {
  std::vector<PackedView> result;
  for (const Cutout& view : views) {
    std::vector<std::uint32_t> runs{0};
    for (const std::uint8_t on : view.mask.pixels) {
      if (runs.size() % 2 == on) runs.push_back(0);
      runs.back() += 1;
    }
    result.push_back({encode_jpeg(view.color), std::move(runs)});
  }
  return result;
}

Describer::Description describe_stored(const Describer& describer, Specimen specimen, const std::string& picture,
                                       const std::vector<PackedView>& views) {
  specimen.picture = picture.empty() ? ColorImage() : decode_color(picture, "a stored picture");
  specimen.views.clear();
  std::ranges::transform(views, std::back_inserter(specimen.views), unpacked);
  return describer.describe(specimen);
}

std::string settled_descriptor(Database& database) { return meta_text(database, kDescriptorKey); }

bool settle_descriptor(Database& database, const std::string& descriptor) {
  const bool all = described_otherwise(database, descriptor, 1).empty();
  if (!replace_meta_text(database, kDescriptorKey, all ? descriptor : "") || !all) return false;
  // Tracking the last sweep again is enough for objects to take the new vectors and labels, and changes no other.
  const auto last = last_tracked(database);
  if (last) request_replay(database, last->position());
  return last.has_value();
}

}  // namespace lastseen
