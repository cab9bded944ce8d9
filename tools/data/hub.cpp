#include "tools/data/hub.h"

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

fs::path cached_copy(std::string repository, const std::string& file) {
  repository.replace(repository.find('/'), 1, "--");
  const fs::path folder = fs::path(variable("HF_HUB_CACHE", hub_home() / "hub")) / ("models--" + repository);
  return folder / "snapshots" / first_word_of(folder / "refs/main") / file;
}

void download(const std::string& url, const std::string& label, File& file) {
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
  std::optional<ProgressBar> bar;
  std::uint64_t bytes = 0;
  request.take = [&](std::string_view piece, int /*status*/, std::uint64_t length) {
    if (!bar) bar.emplace(label + ", MB", static_cast<int>(length / kMegabyte));
    file.append(piece);
    if ((bytes + piece.size()) / kMegabyte > bytes / kMegabyte) bar->advance();
    bytes += piece.size();
  };

  const HttpReply reply = HttpClient().send(request);
  if (reply.status == 401 || reply.status == 403 || reply.status == 404)
    fail(Fault::kNotFound, "{} answered {}: there is no such file, or it needs a token in HF_TOKEN", printable(url),
         reply.status);
  if (!reply.succeeded())
    throw Unreachable(
        fmt::format("cannot download {}: {}", printable(url),
                    reply.reason.empty() ? fmt::format("it answered {}", reply.status) : printable(reply.reason)));
}

}  // namespace

fs::path fetch_from_hub(const std::string& repository, const std::string& file, const fs::path& folder) {
  std::error_code absent;
  if (fs::path cached = cached_copy(repository, file); fs::is_regular_file(cached, absent)) return cached;
  if (const std::string offline = lowered(variable("HF_HUB_OFFLINE"));
      offline == "1" || offline == "true" || offline == "yes" || offline == "on")
    throw Unreachable(
        fmt::format("HF_HUB_OFFLINE is set, and the cache has no {} of {}", printable(file), printable(repository)));

  std::string url = variable("HF_ENDPOINT", "https://huggingface.co");
  while (url.ends_with('/')) url.pop_back();
  for (const fs::path& part : fs::path(repository) / "resolve/main" / file) url += "/" + percent_encode(part.string());
  File copy = File::temporary(folder);
  download(url, printable(repository), copy);
  fs::path path = folder / fs::path(file).filename();
  copy.keep_as(path);
  return path;
}

}  // namespace lastseen
