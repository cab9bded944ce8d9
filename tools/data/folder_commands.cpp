#include <grp.h>
#include <sys/stat.h>
#include <unistd.h>

#include <iostream>

#include "engine/maintenance/backup.h"
#include "engine/maintenance/verifying.h"
#include "tools/client/display.h"
#include "tools/data/commands.h"

namespace lastseen {

namespace {

void report_verification(Context& context, const Verification& result, const char* if_sound) {
  if (!result.problems.empty()) context.exit_code = kFailed;
  if (context.printed_json({{"sweeps", result.sweeps}, {"images", result.images}, {"problems", result.problems}}))
    return;
  for (const std::string& problem : result.problems) std::cout << printable(problem) << '\n';
  std::cout << fmt::format("{} and {} were checked. {}\n", counted(result.sweeps, "sweep"),
                           counted(result.images, "image"),
                           result.problems.empty() ? if_sound : counted(std::ssize(result.problems), "problem") + ".");
}

}  // namespace

void declare_verify(const Command& command, Context& context) {
  const auto folder = std::make_shared<std::string>();
  command.required("--data", *folder, "FOLDER", "The data folder; a daemon may be using it").action([&context, folder] {
    act_as_owner_of(*folder);
    report_verification(context, verify_folder(*folder), "All is sound.");
  });
}

void declare_restore(const Command& command, Context& context) {
  const auto paths = std::make_shared<std::pair<std::string, std::string>>();
  command.required("backup", paths->first, "", "From `lastseen backup`; it may have been gzipped")
      .required("--data", paths->second, "FOLDER", "A new or empty folder")
      .action([&context, paths] {
        const File backup = File::open(paths->first);  // Which the owner may be unable to read.
        act_as_owner_of(paths->second);
        unpack_backup(backup, paths->second);
        { const Store migrated(paths->second); }
        report_verification(context, verify_folder(paths->second), "It is restored; start lastseend on it.");
      });
}

void act_as_owner_of(const fs::path& folder) {
  umask(S_IRWXG | S_IRWXO);
  const bool root = geteuid() == 0;
  fs::path present = fs::absolute(folder);
  std::error_code hidden;
  while (root && !fs::exists(present, hidden) && present.has_relative_path()) present = present.parent_path();
  struct stat status {};
  if (stat(present.c_str(), &status) != 0 || status.st_uid == geteuid()) return;
  if (!root || setgroups(0, nullptr) != 0 || setgid(status.st_gid) != 0 || setuid(status.st_uid) != 0)
    fail(Fault::kInvalid, "{} is another user's; run this as that user, so that the daemon can use what it writes",
         printable(present.string()));
}

}  // namespace lastseen
