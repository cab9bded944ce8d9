#include "engine/maintenance/verifying.h"

#include "core/error.h"
#include "core/text.h"
#include "engine/common/pack_reader.h"
#include "storage/derived/beliefs.h"
#include "storage/log/clips.h"
#include "storage/maintenance/inspection.h"
#include "storage/migrations/schema.h"

namespace lastseen {

namespace {

void verify_images(const fs::path& folder, Database& database, const SweepRecord& sweep, Verification& result) try {
  const File pack = File::open(Store::pack_path(folder, sweep.number));
  for (const ClipFrame& frame : given_clip(database, sweep.number).frames) {
    for (const ImageFile* image : {&frame.image, &frame.right, &frame.depth})
      result.images += checked_image(pack, *image).empty() ? 0 : 1;
  }
  for (const Frame& frame : frames_of(database, sweep.number)) {
    for (const ImageFile* image : {&frame.depth, &frame.color})
      result.images += checked_image(pack, *image).empty() ? 0 : 1;
  }
} catch (const Error& error) {
  // A running daemon may have pruned it just now.
  const auto since = find_sweep(database, sweep.number);
  if (since && since->images == sweep.images)
    result.problems.push_back(fmt::format("sweep {}: {}", quote(sweep.id), error.what()));
}

}  // namespace

Verification verify_folder(const fs::path& folder) {
  const fs::path file = folder / Store::kDatabaseName;
  if (!fs::exists(file))
    fail(Fault::kNotFound, "{} is no data folder: it has no {}", printable(folder.string()), Store::kDatabaseName);
  Verification result;
  try {
    Database database(file, Database::kRead);
    if (check_format(database) != migrations().size())
      fail(Fault::kInvalid, "the data folder has an older format; let lastseend open it once");
    result.problems = inspect_database(database);
    for (std::optional<LogPosition> before;;) {
      const std::vector<SweepRecord> sweeps = list_sweeps(database, {}, before, 1000);
      if (sweeps.empty()) break;
      for (const SweepRecord& sweep : sweeps) {
        if (sweep.image_bytes > 0) verify_images(folder, database, sweep, result);
      }
      result.sweeps += std::ssize(sweeps);
      before = sweeps.back().position();
    }
  } catch (const Error& error) {
    if (error.fault() != Fault::kSystem && error.fault() != Fault::kDamaged) throw;
    result.problems.emplace_back(error.what());
  }
  return result;
}

}  // namespace lastseen
