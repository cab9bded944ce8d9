#include "tools/import/sweeps/examination.h"

#include "change_detection/detector.h"
#include "formats/images/images.h"
#include "formats/text/diagnosis_text.h"
#include "formats/uploads/sweep_folder.h"
#include "formats/uploads/upload.h"

namespace lastseen {

Examination examine(const File& body, CheckedSweep sweep, const Examination* earlier) {
  const ScratchFolder scratch;
  Upload upload = read_upload(body, scratch.path(), kGenerousLimits);
  if (!upload.pack) return {upload.manifest};
  sweep.number = 1;
  sweep.frames = upload.manifest.frames;
  Examination examination{upload.manifest, std::move(sweep), std::make_shared<const File>(std::move(*upload.pack))};
  const auto bytes = [&](SweepNumber number, const ImageFile& image) {
    return (number == 0 ? *earlier : examination).pack->read(image.offset, image.bytes);
  };
  const SweepReader reader{[&](SweepNumber number, const Frame& frame) {
                             return decode_depth(bytes(number, frame.depth), frame.depth_units_per_meter,
                                                 frame.depth.name);
                           },
                           [&](SweepNumber number, const Frame& frame, int min_width) {
                             return decode_color(bytes(number, frame.color), frame.color.name, min_width);
                           }};
  RangeCache cache(64U << 20U);
  const ChangeOptions options;
  const LocationMemory memory =
      earlier != nullptr
          ? detect_changes({}, {.frames = earlier->sweep.frames, .reader = reader}, cache, options).memory
          : LocationMemory();
  ImageSource images(reader, cache);
  examination.frames = downsample(examination.sweep, images, options);
  const Diagnosis diagnosis = diagnose(examination.sweep, memory, {}, images, options);
  examination.holds = diagnosis.holds();
  examination.warning = warning_of(diagnosis, options.max_range_m);
  return examination;
}

}  // namespace lastseen
