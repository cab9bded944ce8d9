// libFuzzer's entry points. All targets share one program, and `--target=NAME` picks one.

#include <algorithm>
#include <cstdlib>
#include <map>

#include "core/error.h"
#include "core/text.h"
#include "fuzz/target.h"

namespace lastseen::fuzz {
namespace {

std::map<std::string, Target>& all_targets() {
  static std::map<std::string, Target> targets;
  return targets;
}

Target chosen_target;

Target target_among(const std::vector<char*>& arguments) {
  std::string names;
  for (const auto& [name, target] : all_targets()) {
    for (const char* argument : arguments) {
      if (argument == "--target=" + name) return target;
    }
    names += " " + name;
  }
  fail(Fault::kInvalid, "give --target= with one of:{}", names);
}

/// A seed that is refused would leave the rest of its parser untried, and the run would still pass.
fs::path write_seeds(const Target& target) {
  static const ScratchFolder kFolder;
  int number = 0;
  for (const std::string& seed : target.seeds()) {
    try {
      target.run(seed);
    } catch (const Error& error) {
      fail(Fault::kInvalid, "the seed {} is refused: {}", quote(seed), error.what());
    }
    write_file(kFolder.path() / std::to_string(++number), seed);
  }
  return kFolder.path();
}

}  // namespace

bool add_target(const char* name, Target target) noexcept { return all_targets().emplace(name, target).second; }

void require(bool holds, const char* promise) {
  if (holds) return;
  fmt::print(stderr, "This does not hold: {}\n", promise);
  std::abort();
}

const fs::path& scratch() {
  static const ScratchFolder kFolder;
  return kFolder.path();
}

fs::path file_with(const char* name, std::string_view bytes) {
  fs::path path = scratch() / name;
  fs::remove(path);  // Overwriting would make ext4 wait for the disk.
  write_file(path, bytes);
  return path;
}

std::string_view take_part(std::string_view& input) {
  const std::string_view part = input.substr(0, input.find('\f'));
  input.remove_prefix(std::min(part.size() + 1, input.size()));
  return part;
}

extern "C" int LLVMFuzzerInitialize(int* argc, char*** argv) try {
  static std::vector<char*> arguments(*argv, *argv + *argc);
  chosen_target = target_among(arguments);
  // Files are inputs to replay. Otherwise the seeds join whatever corpus was named.
  if (std::none_of(arguments.begin() + 1, arguments.end(),
                   [](const char* word) { return fs::is_regular_file(word); })) {
    static std::string folder = write_seeds(chosen_target);
    arguments.push_back(folder.data());
  }
  *argc = static_cast<int>(arguments.size());
  arguments.push_back(nullptr);
  *argv = arguments.data();
  return 0;
} catch (const Error& error) {
  fmt::print(stderr, "lastseen-fuzz: {}\n", error.what());
  std::exit(2);
}

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  try {
    chosen_target.run({reinterpret_cast<const char*>(data), size});
  } catch (const Error&) {
    // A proper refusal. Any other exception ends the program, and libFuzzer keeps the input.
  }
  return 0;
}

}  // namespace lastseen::fuzz
