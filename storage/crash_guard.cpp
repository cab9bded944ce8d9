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

CrashGuard::CrashGuard(const fs::path& folder) : file_(File::edit(folder / "in-hand")) {
  if (file_.size() != sizeof record_) return;
  std::memcpy(&record_, file_.read(0, sizeof record_).data(), sizeof record_);
  if (record_.in_hand == 0 || record_.strikes_if_it_dies == 0) return;
  record_ = {record_.in_hand, (record_.in_hand == record_.suspect ? record_.strikes : 0) + record_.strikes_if_it_dies};
  write();
}

std::optional<SweepNumber> CrashGuard::culprit() const {
  return record_.strikes >= kStrikesToConvict ? std::optional(record_.suspect) : std::nullopt;
}

void CrashGuard::acquit() {
  record_ = {};
  write();
}

// On a full disk these writes may fail, which must not stop the work.
void CrashGuard::write() const {
  const auto bytes = std::bit_cast<std::array<char, sizeof record_>>(record_);
  std::ignore = pwrite(file_.descriptor(), bytes.data(), bytes.size(), 0);
}

void CrashGuard::note_crash() noexcept {
  std::ignore =
      pwrite(busy_descriptor_, &kStrikesForACrash, sizeof kStrikesForACrash, offsetof(Record, strikes_if_it_dies));
}

CrashGuard::InHand::InHand(CrashGuard& guard, SweepNumber sweep, Step step) : guard_(guard) {
  guard.record_.in_hand = sweep;
  guard.record_.strikes_if_it_dies = step == Step::kDetection ? 1 : 0;
  guard.write();
  busy_descriptor_ = guard.file_.descriptor();
}

CrashGuard::InHand::~InHand() {
  busy_descriptor_ = -1;
  Record& record = guard_.record_;
  if (record.suspect == record.in_hand) record = {};
  record.in_hand = 0;
  guard_.write();
}

}  // namespace lastseen
