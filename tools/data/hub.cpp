#include "tools/data/hub.h"

#include <curl/curl.h>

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

struct Download {
  File& file;
  CURL* curl;
  std::string label;
  std::optional<ProgressBar> bar;
  std::uint64_t bytes = 0;
  std::string failure;

  static std::size_t take(char* data, std::size_t /*one*/, std::size_t count, void* pointer) {
    constexpr std::uint64_t kMegabyte = 1'000'000;
    auto& self = *static_cast<Download*>(pointer);
    curl_off_t total = 0;
    curl_easy_getinfo(self.curl, CURLINFO_CONTENT_LENGTH_DOWNLOAD_T, &total);
    if (!self.bar) self.bar.emplace(self.label + ", MB", static_cast<int>(std::max<curl_off_t>(total, 0) / kMegabyte));
    try {
      self.file.append({data, count});
    } catch (const Error& error) {
      self.failure = error.what();
      return 0;
    }
    if ((self.bytes + count) / kMegabyte > self.bytes / kMegabyte) self.bar->advance();
    self.bytes += count;
    return count;
  }
};

void download(const std::string& url, const std::string& label, File& file) {
  const std::unique_ptr<CURL, void (*)(CURL*)> handle(curl_easy_init(), curl_easy_cleanup);
  CURL* curl = handle.get();
  Download state{file, curl, label};
  curl_easy_setopt(curl, CURLOPT_URL, url.c_str());
  curl_easy_setopt(curl, CURLOPT_USERAGENT, "lastseen/" LASTSEEN_VERSION);
  curl_easy_setopt(curl, CURLOPT_FOLLOWLOCATION, 1L);  // Curl does not pass the token on to another host.
  curl_easy_setopt(curl, CURLOPT_MAXREDIRS, 10L);
  curl_easy_setopt(curl, CURLOPT_FAILONERROR, 1L);
  const auto patience =
      static_cast<long>(std::clamp(parse_number(variable("HF_HUB_DOWNLOAD_TIMEOUT")).value_or(30), 1.0, 3600.0));
  curl_easy_setopt(curl, CURLOPT_CONNECTTIMEOUT, patience);
  curl_easy_setopt(curl, CURLOPT_LOW_SPEED_TIME, patience);
  curl_easy_setopt(curl, CURLOPT_LOW_SPEED_LIMIT, 1L);
  curl_easy_setopt(curl, CURLOPT_WRITEFUNCTION, Download::take);
  curl_easy_setopt(curl, CURLOPT_WRITEDATA, &state);
  const std::string authorities = variable("REQUESTS_CA_BUNDLE", variable("CURL_CA_BUNDLE", variable("SSL_CERT_FILE")));
  if (!authorities.empty()) curl_easy_setopt(curl, CURLOPT_CAINFO, authorities.c_str());
  if (const std::string token = variable("HF_TOKEN", first_word_of(variable("HF_TOKEN_PATH", hub_home() / "token")));
      !token.empty()) {
    curl_easy_setopt(curl, CURLOPT_HTTPAUTH, CURLAUTH_BEARER);
    curl_easy_setopt(curl, CURLOPT_XOAUTH2_BEARER, printable(token).c_str());
  }

  const CURLcode result = curl_easy_perform(curl);
  long status = 0;
  curl_easy_getinfo(curl, CURLINFO_RESPONSE_CODE, &status);
  if (!state.failure.empty()) throw Error(Fault::kSystem, state.failure);
  if (status == 401 || status == 403 || status == 404)
    fail(Fault::kNotFound, "{} answered {}: there is no such file, or it needs a token in HF_TOKEN", printable(url),
         status);
  if (result != CURLE_OK)
    throw Unreachable(fmt::format("cannot download {}: {}", printable(url), curl_easy_strerror(result)));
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
