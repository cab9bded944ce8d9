#include <mutex>

#include "api/routes/handlers.h"
#include "core/text.h"

namespace lastseen {
namespace {

constexpr int kMostUnfinished = 200;
constexpr std::chrono::hours kKeptUnfinished(24);

/// It lies in the scratch folder, which a restart empties.
fs::path unfinished_upload(const Engine& engine, const std::string& key) {
  const auto is_plain = [](unsigned char c) { return std::isalnum(c) != 0 || c == '-' || c == '_'; };
  if (key.empty() || key.size() > 128 || !std::ranges::all_of(key, is_plain))
    fail(Fault::kInvalid, "an upload's key must be up to 128 letters, digits, - and _, but is {}", quote(key));
  return engine.scratch() / "uploads" / key;
}

/// Removes those that were given up, and throws if there are still too many.
void make_room(const fs::path& folder) {
  fs::create_directories(folder);
  int kept = 0;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder)) {
    std::error_code gone;
    const bool stale = entry.last_write_time(gone) < fs::file_time_type::clock::now() - kKeptUnfinished;
    kept += stale && fs::remove(entry, gone) ? 0 : 1;
  }
  if (kept >= kMostUnfinished) fail(Fault::kBusy, "{} uploads have been begun and not finished", kept);
}

Response put_part(const Engine& engine, Request& request, std::mutex& mutex) {
  constexpr std::uint64_t kAtOnce = 1U << 20U;
  const fs::path path = unfinished_upload(engine, request.captured[0]);
  const std::int64_t limit = engine.options().limits.body_bytes;
  const auto any = std::numeric_limits<std::int64_t>::max();
  const auto size = request.integer("size", 1, any);
  if (!size) fail(Fault::kMalformed, "the parameter size, of the whole upload in bytes, is missing");
  if (*size > limit) fail(Fault::kTooLarge, "the upload has more than {} bytes (limits.body_bytes)", limit);
  const auto offset = static_cast<std::uint64_t>(request.integer("offset", 0, *size).value_or(0));
  const File& part = body_as_file(request, engine);
  if (std::cmp_greater(offset + part.size(), *size)) fail(Fault::kInvalid, "this part ends beyond the upload's size");

  const std::scoped_lock lock(mutex);
  const std::uint64_t known = fs::exists(path) ? fs::file_size(path) : 0;
  if (offset != known || part.size() == 0) return json_response({{"bytes", known}});
  if (known == 0) make_room(path.parent_path());
  File whole = File::create(path);
  for (std::uint64_t done = 0; done < part.size(); done += kAtOnce)
    whole.append(part.read(done, std::min(kAtOnce, part.size() - done)));
  return json_response({{"bytes", whole.size()}});
}

}  // namespace

const Parameter kUploadKey{"upload", "string", "The key of an upload that was sent in parts, in place of a body."};

void store_upload(Request& request, const Engine& engine, const std::function<void()>& take_in) {
  const auto key = request.text("upload");
  if (!key) return take_in();
  const fs::path path = unfinished_upload(engine, *key);
  if (request.body_file || !request.body.empty())
    fail(Fault::kInvalid, "give a body or the parameter upload, not both");
  if (!fs::exists(path)) fail(Fault::kNotFound, "there is no upload {}; send its parts again", quote(*key));
  request.body_file = File::open(path);
  try {
    take_in();
  } catch (const Error& error) {
    if (!is_machine_fault(error)) fs::remove(path);
    throw;
  }
  fs::remove(path);
}

void add_upload_routes(std::vector<Route>& routes, Engine& engine) {
  routes.push_back(
      {.method = "PUT",
       .path = "/v1/uploads/{key}",
       .id = "putUploadPart",
       .summary = "Add a part to a sweep or a clip that is sent in parts, and learn how much of it has come.",
       .parameters = {{"size", "integer", "The bytes of the whole upload.", true},
                      {"offset", "integer",
                       "Where this part begins. It is ignored unless that is where the last ended."}},
       .body = "application/octet-stream",
       .reply = "UploadProgress",
       .rights = kMayUpload,
       .takes_archive = true,
       .handler = [&engine, mutex = std::make_shared<std::mutex>()](Request& request) {
         return put_part(engine, request, *mutex);
       }});
}

}  // namespace lastseen
