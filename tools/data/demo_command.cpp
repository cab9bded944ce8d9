
#include <unistd.h>

#include <csignal>
#include <iostream>
#include <thread>

#include "core/error.h"
#include "core/text.h"
#include "tools/client/child_daemon.h"
#include "tools/client/send_sweep.h"
#include "tools/data/commands.h"
#include "tools/simulator/patrol.h"

namespace lastseen {
namespace {

constexpr int kKitchen = 0;
constexpr int kLounge = 1;
constexpr int kOffice = 2;
constexpr int kRooms = 3;
constexpr int kRounds = 4;
const std::string kMug = "Red mug";

/// The mug is put in the kitchen before the second round, and carried to the office before the last.
sim::Bodies things_in(int room, int round) {
  const std::vector<Point>& table = sim::table_spots();
  const std::vector<Point>& floor = sim::floor_spots();
  sim::Bodies things{sim::chair("chair", {60, static_cast<std::uint8_t>(70 + 50 * room), 150})
                         .at(floor[room == kLounge && round > 1 ? 4 : 1], 1.5F)};
  if (room == kLounge && round > 0) things.push_back(sim::mug("green mug", {50, 150, 70}).at(table[4]));
  if (room == kOffice) things.push_back(sim::bottle("bottle", {220, 200, 60}).at(table[round < 2 ? 0 : 5]));
  if (round > 0 && room == (round < kRounds - 1 ? kKitchen : kOffice))
    things.push_back(sim::mug(kMug, {200, 35, 35}).at(table[room == kKitchen ? 1 : 3], 2));
  return things;
}

std::string caption(int room, int round) {
  if (round == 1 && room == kKitchen) return "Something new is on the kitchen table. We name it \"" + kMug + "\".";
  if (round == 2 && room == kKitchen) return "It is still there.";
  if (round < kRounds - 1) return "";
  if (room == kKitchen) return "The table is bare.";
  return room == kLounge ? "The lounge has only a green mug." : "A red mug stands on the office desk.";
}

/// Until Ctrl-C. Catching the signal lets the daemon and its folder be cleared away.
void serve_console(const std::string& url) {
  static volatile std::sig_atomic_t ended = 0;
  for (const int ending : {SIGINT, SIGTERM, SIGHUP}) std::signal(ending, [](int /*which*/) { ended = 1; });
  std::cout << fmt::format("\nSee it all in the console at {}/ and press Ctrl-C to stop.\n", url) << std::flush;
  while (ended == 0) std::this_thread::sleep_for(std::chrono::milliseconds(100));
}

void demo() {
  const ScratchFolder scratch;
  const ChildDaemon daemon(scratch.path() / "data");
  Client client(daemon.url(), "");
  std::cout << fmt::format(
      "A simulated robot patrols a kitchen, a lounge and an office, and sends {} RGBD sweeps to\nlastseend at {}.\n\n",
      kRooms * kRounds, daemon.url());
  const Time start =
      std::chrono::floor<std::chrono::minutes>(now()) - std::chrono::minutes(120 * (kRounds - 1) + 10 * kRooms);
  {
    ProgressBar bar("patrolling", kRooms * kRounds);
    for (int i = 0; i < kRooms * kRounds; ++i) {
      const int room = i % kRooms;
      const int round = i / kRooms;
      const Visit visit{.location = sim::room_name(room),
                        .robot = "demo",
                        .time = start + std::chrono::minutes(120 * round + 10 * room)};
      File archive = File::temporary(scratch.path());
      take_sweep(room, things_in(room, round), {}, i).write(archive, visit);
      const Json sweep = client.put_file("/v1/sweeps/" + sweep_id_for(visit), archive, {{"wait", "true"}});
      bar.advance();
      if (round == 1 && room == kKitchen) {
        if (sweep.at("detections").size() != 1)
          fail(Fault::kSystem, "the kitchen should show one change, but shows {}", sweep["detections"].size());
        client.send("POST", "/v1/objects", {{"name", kMug}, {"detection", sweep["detections"][0].at("id")}});
      }
      if (caption(room, round).empty()) continue;
      const Json answer =
          client.get("/v1/objects/" + percent_encode(kMug) + "/where", {{"at", format_time(visit.time)}});
      bar.print(fmt::format("{}  {}\n       {}", format_time(visit.time).substr(11, 5), caption(room, round),
                            sentence_of(answer)));
    }
  }
  std::cout << fmt::format(
      "\nNobody told it what to look for, and it follows {} in all.\nNext: run `lastseend --data FOLDER`, and feed it "
      "with `lastseen import` or `lastseen simulate`.\n",
      counted(client.get("/v1/status").at("objects"), "object"));
  if (isatty(STDIN_FILENO) == 1 && isatty(STDOUT_FILENO) == 1) serve_console(daemon.url());
}

}  // namespace

void declare_demo(const Command& command, Context& /*context*/) { command.action(demo); }

}  // namespace lastseen
