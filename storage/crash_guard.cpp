#include "storage/crash_guard.h"

#include <unistd.h>

#include <array>
#include <bit>
#include <cstring>

namespace lastseen {

namespace {

constexpr std::int64_t kStrikesForACrash = 3;
constexpr std::int64_t kStrikesToConvict = 6;

}  // namespace

CrashGuard::CrashGuard(const fs::path& file) : file_(File::edit(file)) {
  if (file_.size() != sizeof record_) return;
  std::memcpy(&record_, file_.read(0, sizeof record_).data(), sizeof record_);
  has_suspect_ = record_.suspect != 0;
  if (record_.in_hand == 0 || record_.strikes_if_it_dies == 0) return;
  record_ = {record_.in_hand, (record_.in_hand == record_.suspect ? record_.strikes : 0) + record_.strikes_if_it_dies};
  write();
}

std::optional<std::int64_t> CrashGuard::culprit() const {
  return record_.strikes >= kStrikesToConvict ? std::optional(record_.suspect) : std::nullopt;
}

void CrashGuard::acquit() {
  record_ = {};
  write();
}

// On a full disk these writes may fail, which must not stop the work.
void CrashGuard::write() {
  has_suspect_ = record_.suspect != 0;
  const auto bytes = std::bit_cast<std::array<char, sizeof record_>>(record_);
  std::ignore = pwrite(file_.descriptor(), bytes.data(), bytes.size(), 0);
}

void CrashGuard::note_crash() noexcept {
  const int descriptor = aside_descriptor_ >= 0 ? aside_descriptor_ : busy_descriptor_;
  std::ignore = pwrite(descriptor, &kStrikesForACrash, sizeof kStrikesForACrash, offsetof(Record, strikes_if_it_dies));
}

CrashGuard::CrashMarker::CrashMarker(CrashGuard& guard, std::int64_t subject, Step step)
    : guard_(guard), descriptor_(step == Step::kAside ? aside_descriptor_ : busy_descriptor_) {
  guard.record_.in_hand = subject;
  guard.record_.strikes_if_it_dies = step == Step::kDetection ? 1 : 0;
  guard.write();
  descriptor_ = guard.file_.descriptor();
}

CrashGuard::CrashMarker::~CrashMarker() {
  descriptor_ = -1;
  Record& record = guard_.record_;
  if (record.suspect == record.in_hand) record = {};
  record.in_hand = 0;
  guard_.write();
}

}  // namespace lastseen
