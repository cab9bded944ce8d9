#include <iostream>

#include "core/error.h"
#include "core/text.h"
#include "tools/cli/commands.h"
#include "tools/client/display.h"

namespace lastseen {

namespace {

struct AdminArguments {
  std::string subject;
  bool sure = false;
};

void back_up(Context& context, const fs::path& path) {
  if (fs::exists(path) && !fs::is_regular_file(path))
    fail(Fault::kInvalid, "{} is not a plain file; give the name of one to write", printable(path.string()));
  // An earlier backup of that name stays until this one is whole.
  File file = File::temporary(fs::absolute(path).parent_path());
  context.client().download("/v1/backup", file);
  file.keep_as(fs::absolute(path));
  if (!context.printed_json({{"file", path.string()}, {"bytes", file.size()}}))
    std::cout << fmt::format("Wrote {} ({:.1f} MB).\n", printable(path.string()),
                             static_cast<double>(file.size()) / 1e6);
}

void report_chore(Context& context, const Json& outcome, const char* done) {
  if (!context.printed_json(outcome))
    std::cout << (outcome.at("done") == true
                      ? done
                      : "It is not done yet, but goes on; `lastseen status` says what is still pending.")
              << '\n';
}

}  // namespace

void add_admin_commands(const Command& root, Context& context) {
  const auto arguments = std::make_shared<AdminArguments>();
  root.subcommand("backup", "Save all that a running daemon knows into one file")
      .required("file", arguments->subject, "", "A tar archive, for `lastseen restore`")
      .action([&context, arguments] { back_up(context, arguments->subject); });
  root.subcommand("rebuild", "Derive all beliefs again from the log, keeping ids and names").action([&context] {
    report_chore(context, context.client().send("POST", "/v1/rebuild", Json::object()), "Rebuilt.");
  });
  const Command erase = root.subcommand("erase", "Erase a sweep, a clip, an object or a location for good");
  erase.action([] { throw Misuse("say what to erase: sweep, clip, object or location"); });
  const auto erasing = [&](const std::string& what, const char* help) {
    erase.subcommand(what, help)
        .required(what, arguments->subject, "", "Its id or name")
        .flag("--yes", arguments->sure, "Needed, since this cannot be undone")
        .action([&context, arguments, what] {
          if (!arguments->sure) throw Misuse("this cannot be undone; add --yes if you are sure");
          check_name(arguments->subject, "the " + what);
          report_chore(
              context,
              context.client().send("DELETE", fmt::format("/v1/{}s/{}", what, percent_encode(arguments->subject)),
                                    Json::object()),
              "Erased. Backups made before now still hold it.");
        });
  };
  erasing("sweep", "Its images, its detections and the pictures cut from it");
  erasing("clip", "Its images, its trajectories and its sightings");
  erasing("object", "Its name, pictures, sightings and events");
  erasing("location", "All its sweeps, and what was seen only there");
}

}  // namespace lastseen
