#include "tools/data/hub.h"

#include <thread>

#include "core/error.h"
#include "core/text.h"
#include "tools/client/client.h"
#include "tools/client/display.h"

namespace lastseen {

namespace {

std::string variable(const char* name, const std::string& otherwise = "") {
  const char* value = std::getenv(name);
  return value != nullptr && *value != '\0' ? value : otherwise;
}

fs::path hub_home() {
  return variable("HF_HOME", variable("XDG_CACHE_HOME", variable("HOME") + "/.cache") + "/huggingface");
}

std::string first_word_of(const fs::path& path) {
  std::error_code absent;
  if (!fs::is_regular_file(path, absent)) return "";
  const std::string text = read_text_file(path, 4096);
  return split_words(text).empty() ? "" : std::string(split_words(text).front());
}

fs::path cached_copy(const HubRepository& repository, const std::string& file) {
  std::string name = repository.name;
  name.replace(name.find('/'), 1, "--");
  const fs::path folder = fs::path(variable("HF_HUB_CACHE", hub_home() / "hub")) / ("models--" + name);
  const std::string commit = first_word_of(folder / "refs" / repository.revision);
  return folder / "snapshots" / (commit.empty() ? repository.revision : commit) / file;
}

/// Adds to what `part` holds already, or replaces that if the server sends the whole.
HttpReply download(const std::string& url, const std::string& label, const fs::path& part) {
  constexpr std::uint64_t kMegabyte = 1'000'000;
  const std::chrono::seconds patience(
      static_cast<int>(std::clamp(parse_number(variable("HF_HUB_DOWNLOAD_TIMEOUT")).value_or(30), 1.0, 3600.0)));
  HttpRequest request{.url = url,
                      .follow_redirects = true,
                      .connect_timeout = patience,
                      .stall_timeout = patience,
                      .authorities = variable("REQUESTS_CA_BUNDLE", variable("CURL_CA_BUNDLE"))};
  const std::string token = variable("HF_TOKEN", first_word_of(variable("HF_TOKEN_PATH", hub_home() / "token")));
  if (!token.empty()) request.headers.push_back("Authorization: Bearer " + printable(token));
  File file = File::create(part);
  if (file.size() > 0) request.headers.push_back(fmt::format("Range: bytes={}-", file.size()));
  std::optional<ProgressBar> bar;
  std::uint64_t bytes = 0;
  request.take = [&](std::string_view piece, int status, std::uint64_t length) {
    if (!bar && status != 206) fs::resize_file(part, 0);
    if (!bar) bar.emplace(label + ", MB", static_cast<int>(length / kMegabyte));
    file.append(piece);
    if ((bytes + piece.size()) / kMegabyte > bytes / kMegabyte) bar->advance();
    bytes += piece.size();
  };
  return HttpClient().send(request);
}

/// Returns false if there is no such file.
bool download_whole(const std::string& url, const std::string& label, const fs::path& part) {
  constexpr int kMaxTries = 4;  // In a row, without a byte gained.
  for (int tries = 1;; ++tries) {
    const std::uintmax_t before = fs::exists(part) ? fs::file_size(part) : 0;
    const HttpReply reply = download(url, label, part);
    if (reply.succeeded()) return true;
    if (reply.status == 404) return false;
    if (reply.status == 401 || reply.status == 403)
      fail(Fault::kNotFound, "{} answered {}: there is no such file, or it needs a token in HF_TOKEN", printable(url),
           reply.status);
    if (reply.status == 416) fs::remove(part);
    if (fs::exists(part) && fs::file_size(part) > before) tries = 0;
    if (tries == kMaxTries || reply.failure == HttpReply::kUntrusted)
      throw Unreachable(
          fmt::format("cannot download {}: {}; the same command goes on from where this stopped", printable(url),
                      reply.reason.empty() ? fmt::format("it answered {}", reply.status) : printable(reply.reason)));
    std::this_thread::sleep_for(std::clamp(reply.retry_after, std::chrono::seconds(tries), std::chrono::seconds(60)));
  }
}

}  // namespace

std::optional<fs::path> fetch_from_hub(const HubRepository& repository, const std::string& file,
                                       const fs::path& folder) {
  std::error_code absent;
  if (fs::path cached = cached_copy(repository, file); fs::is_regular_file(cached, absent)) return cached;
  if (const std::string offline = lowered(variable("HF_HUB_OFFLINE"));
      offline == "1" || offline == "true" || offline == "yes" || offline == "on")
    throw Unreachable(fmt::format("HF_HUB_OFFLINE is set, and the cache has no {} of {}", printable(file),
                                  printable(repository.name)));

  std::string url = variable("HF_ENDPOINT", "https://huggingface.co");
  while (url.ends_with('/')) url.pop_back();
  for (const fs::path& step : fs::path(repository.name) / "resolve" / repository.revision / file)
    url += "/" + percent_encode(step.string());
  fs::path path = folder / fs::path(file).filename();
  if (fs::exists(path)) return path;
  const fs::path part = path.string() + ".part";
  if (!download_whole(url, printable(repository.name), part)) return std::nullopt;
  fs::rename(part, path);
  return path;
}

}  // namespace lastseen
