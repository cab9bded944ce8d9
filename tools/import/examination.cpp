#include "tools/import/examination.h"

#include "formats/images.h"
#include "formats/sweep_folder.h"
#include "formats/upload.h"

namespace lastseen {

Examination examine(const File& body, const Surroundings& surroundings) {
  const ScratchFolder scratch;
  const Upload upload = read_upload(body, scratch.path(), kGenerousLimits);
  Examination examination{upload.manifest};
  if (!upload.pack) return examination;
  SweepInput input{.frames = upload.manifest.frames};
  input.reader.depth = [&pack = *upload.pack](SweepNumber, const Frame& frame) {
    return decode_depth(pack.read(frame.depth.offset, frame.depth.bytes), frame.depth_units_per_meter,
                        frame.depth.name);
  };
  RangeCache cache(16U << 20U);
  ImageSource images(input.reader, cache);
  examination.glimpses = glimpses_of(input, Pose::Identity(), images, {});
  examination.diagnosis = diagnose(input, surroundings, images, {});
  return examination;
}

}  // namespace lastseen
