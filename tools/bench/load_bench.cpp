#include <fmt/format.h>
#include <sched.h>

#include <atomic>
#include <iostream>
#include <mutex>
#include <thread>

#include "formats/images/images.h"
#include "formats/uploads/sweep_writer.h"
#include "tools/bench/benchmarks.h"
#include "tools/client/child_daemon.h"
#include "tools/client/display.h"
#include "tools/simulator/patrol.h"

namespace lastseen {

namespace {

using Steady = std::chrono::steady_clock;

struct LoadArguments {
  int robots = 20;
  int clients = 50;
  int seconds = 60;
};

/// Robots that each sweep a room of their own, in which things move, as fast as the daemon takes it.
class Fleet {
 public:
  explicit Fleet(fs::path scratch) : scratch_(std::move(scratch)) {
    sim::Building building(1, 1);
    for (int scene = 0; scene < 4; ++scene, building.stir()) {
      const sim::SimulatedSweep sweep = take_sweep(0, building.things_in(0), {}, scene);
      scenes_.emplace_back();
      for (const sim::SimulatedFrame& frame : sweep.frames)
        scenes_.back().push_back(
            {sweep.camera, 1000, frame.reported, encode_depth(frame.shot.depth), encode_jpeg(frame.shot.color)});
    }
  }

  void sweep(Client& client, int robot, int round) {
    File archive = File::temporary(scratch_);
    SweepWriter writer(archive);
    for (const auto& frame : scenes_[round % scenes_.size()]) writer.add(frame);
    writer.finish({.location = fmt::format("room {}", robot), .time = add_hours(start_, round + robot / 100.0)},
                  Json());
    const Json reply = client.put_file(fmt::format("/v1/sweeps/{}-{}", robot, round), archive, {{"wait", "true"}});
    if (reply.at("state") == "failed" || reply["state"] == "held")
      fail(Fault::kSystem, "a sweep is {}", shown(reply["state"]));
    ++sweeps;
  }

  std::atomic<int> sweeps = 0;

 private:
  fs::path scratch_;
  Time start_ = add_hours(now(), -2000);
  std::vector<std::vector<EncodedFrame>> scenes_;
};

/// Threads with a connection each, which repeat a step until a deadline and count what goes wrong.
std::vector<std::jthread> crowd(int count, const std::string& url, Steady::time_point end, std::atomic<int>& errors,
                                const std::function<void(Client&, int, int)>& step) {
  std::vector<std::jthread> threads;
  for (int member = 0; member < count; ++member) {
    threads.emplace_back([=, &errors] {
      Client client(url, "");
      for (int round = 0; Steady::now() < end; ++round) {
        try {
          step(client, member, round);
        } catch (const std::exception& error) {
          if (errors++ == 0) std::cerr << printable(error.what()) << '\n';
        }
      }
      errors += client.busy_replies();
    });
  }
  return threads;
}

/// Each client asks about five times a second. Returns the median and the 99th percentile in milliseconds.
std::pair<double, double> ask_until(const std::string& url, const Json& objects, int clients, Steady::time_point end,
                                    std::atomic<int>& errors) {
  std::mutex mutex;
  std::vector<double> times;
  crowd(clients, url, end, errors, [&](Client& client, int member, int round) {
    Random random(member * 1'000'000 + round);
    std::this_thread::sleep_for(std::chrono::milliseconds(random.below(400)));
    const auto start = Steady::now();
    client.get_bytes("/v1/objects/" +
                     objects[random.below(static_cast<int>(objects.size()))].at("name").get<std::string>() + "/where");
    const double taken = std::chrono::duration<double, std::milli>(Steady::now() - start).count();
    const std::scoped_lock lock(mutex);
    if (round > 0) times.push_back(taken);  // The first also connects.
  });
  std::ranges::sort(times);
  return {times.at(times.size() / 2), times.at(times.size() * 99 / 100)};
}

double resident_megabytes(Client& client) {
  const std::string metrics = client.get_bytes("/metrics");
  for (const std::string_view line : split_lines(metrics)) {
    if (line.starts_with("process_resident_memory_bytes"))
      return parse_number(split_words(line).back()).value_or(0) / 1e6;
  }
  fail(Fault::kSystem, "the daemon does not report its memory");
}

void run_load(Context& context, const LoadArguments& arguments) {
  const ScratchFolder scratch;
  const ChildDaemon daemon(scratch.path() / "data");
  Client client(daemon.url(), "");
  Fleet fleet(scratch.path());
  constexpr int kFirstRounds = 2;
  for (int i = 0; i < kFirstRounds * arguments.robots; ++i)
    fleet.sweep(client, i % arguments.robots, i / arguments.robots);
  // The rooms hold look-alikes, of which a late sweep may retract one that has no name.
  Json objects = Json::array();
  for (int robot = 0; robot < arguments.robots; ++robot) {
    const Json found = client.get(fmt::format("/v1/sweeps/{}-1", robot)).at("detections");
    if (!found.empty())
      objects.push_back(client.send("POST", "/v1/objects",
                                    {{"name", fmt::format("thing{}", robot)}, {"detection", found[0].at("id")}}));
  }
  if (objects.empty()) fail(Fault::kSystem, "the first sweeps found no object to ask about");

  std::atomic<int> errors = 0;
  const std::chrono::seconds length(arguments.seconds);
  const auto idle = ask_until(daemon.url(), objects, arguments.clients, Steady::now() + length / 3, errors);
  fleet.sweeps = 0;
  const auto end = Steady::now() + length;
  std::array<double, 4> megabytes{};  // The most in each quarter of the time.
  std::pair<double, double> loaded;
  {
    const auto robots = crowd(arguments.robots, daemon.url(), end, errors, [&](Client& own, int robot, int round) {
      const sched_param none{};
      sched_setscheduler(0, SCHED_IDLE, &none);  // Real robots have processors of their own.
      fleet.sweep(own, robot, kFirstRounds + round);
    });
    const std::jthread watch([&] {
      for (int tick = 0; tick < 40; ++tick, std::this_thread::sleep_for(std::chrono::milliseconds(length) / 41))
        megabytes[tick / 10] = std::max(megabytes[tick / 10], resident_megabytes(client));
    });
    loaded = ask_until(daemon.url(), objects, arguments.clients, end, errors);
  }
  if (errors > 0) context.exit_code = kFailed;
  if (context.printed_json({{"errors", errors.load()},
                            {"sweeps", fleet.sweeps.load()},
                            {"idle_ms", idle},
                            {"loaded_ms", loaded},
                            {"megabytes", megabytes}}))
    return;
  const auto row = [](const char* name, double alone, double busy) {
    return std::vector<std::string>{name, fmt::format("{:.2f}", alone), fmt::format("{:.2f}", busy),
                                    fmt::format("{:.1f}", busy / alone)};
  };
  print_table({{"WHERE, MS", "IDLE", "LOADED", "RATIO"},
               row("median", idle.first, loaded.first),
               row("99th percentile", idle.second, loaded.second)});
  std::cout << fmt::format("{}, {}. Most memory in each quarter: {:.0f} MB.\n", counted(fleet.sweeps, "sweep"),
                           counted(errors, "error"), fmt::join(megabytes, ", "));
}

}  // namespace

void declare_load_bench(const Command& command, Context& context) {
  const auto arguments = std::make_shared<LoadArguments>();
  command
      .number("--robots", arguments->robots, 1, 99, "Each sends an RGBD sweep of 18 frames as soon as its last is done")
      .number("--clients", arguments->clients, 1, 150, "Each asks where something is five times a second")
      .number("--seconds", arguments->seconds, 3, 3600, "Under load")
      .action([&context, arguments] { run_load(context, *arguments); });
}

}  // namespace lastseen
