#include "engine/ingest/stay_descriptor.h"

#include "engine/common/descriptions.h"
#include "formats/images/images.h"

namespace lastseen {

StayDescriptor describe_stay(const NewStay& stay, const Describer& describer) {
  const Specimen& specimen = stay.specimen;
  StayDescriptor described{specimen.picture.empty() ? "" : encode_jpeg(specimen.picture), packed(specimen.views),
                           describer.descriptor()};
  described.description = describe_stored(describer, specimen, described.picture, described.views);
  return described;
}

}  // namespace lastseen
