#include "core/error.h"
#include "formats/images/images.h"
#include "tools/data/commands.h"
#include "tools/data/sweep_sink.h"
#include "tools/import/clips/clip_writer.h"
#include "tools/simulator/footage.h"
#include "tools/simulator/patrol.h"

namespace lastseen {
namespace {

struct SimulateArguments {
  int rooms = 3;
  int rounds = 4;
  int seed = 1;
  int width = 640;
  bool rough = false;
  std::string time;
  std::string every = "1h";
  std::string output;
  std::string clip;
};

sim::Rig rig_for(const SimulateArguments& arguments, Random& random) {
  sim::Rig rig = arguments.rough ? sim::rough_rig(random) : sim::Rig();
  const auto width = static_cast<float>(arguments.width);
  const int height = arguments.width * 3 / 4;
  rig.camera = {arguments.width, height,          0.82F * width,
                0.82F * width,   (width - 1) / 2, static_cast<float>(height - 1) / 2};
  return rig;
}

std::string png_of(const GreyImage& grey) {
  ColorImage image(grey.width, grey.height);
  std::ranges::transform(grey.pixels, image.pixels.begin(), [](std::uint8_t value) {
    return Rgb{value, value, value};
  });
  return grey.empty() ? "" : encode_png(image);
}

/// With a detector's rectangles, and a pose for the first frame only.
void write_simulated_clip(File& archive, const sim::Footage& footage, const Visit& visit) {
  ClipWriter writer(archive, {.baseline = footage.baseline, .outdoor = footage.outdoor}, {});
  for (int number = 0; number < footage.frames; ++number) {
    const sim::FootageFrame frame = film(footage, number);
    writer.add({.seconds = number / footage.frames_per_second,
                .map_from_camera = number == 0 ? std::optional(frame.map_from_camera) : std::nullopt,
                .rectangles = frame.rectangles()},
               {footage.camera, png_of(frame.left), png_of(frame.right),
                frame.depth.empty() ? "" : encode_depth(frame.depth), 1000});
  }
  writer.finish(visit, Json::object());
}

void simulate(Context& context, const SimulateArguments& arguments) {
  if (!arguments.clip.empty() && arguments.clip != "street" && arguments.clip != "room")
    throw Misuse("--clip must be street or room");
  const int count = arguments.clip.empty() ? arguments.rooms * arguments.rounds : 1;
  const double step = hours_argument(arguments.every, "--every") / arguments.rooms;
  const Time start = arguments.time.empty()
                         ? std::chrono::floor<std::chrono::seconds>(add_hours(now(), -step * (count - 1)))
                         : parse_time(time_argument(arguments.time, "--time"));
  SweepSink sink(context, arguments.output, count);
  if (sink.is_daemon() && arguments.time.empty() && !context.client().get("/v1/status").at("newest_sweep").is_null()) {
    fail(Fault::kConflict,
         "this daemon has sweeps already, and simulated ones would be mixed in with them; use a new data folder, or "
         "give --time if that is meant");
  }
  if (!arguments.clip.empty()) {
    const Visit visit{.location = arguments.clip, .time = start};
    const sim::Footage footage = (arguments.clip == "street" ? sim::street_footage : sim::room_footage)(arguments.seed);
    sink.put(
        sweep_id_for(visit), [&](File& archive) { write_simulated_clip(archive, footage, visit); }, UploadKind::kClip);
    return sink.finish();
  }
  Random random(arguments.seed);
  sim::Building building(arguments.rooms, random.bits());
  for (int i = 0; i < count; ++i) {
    const int room = i % arguments.rooms;
    if (room == 0 && i > 0) building.stir();
    const Visit visit{.location = sim::room_name(room),
                      .time = std::chrono::round<std::chrono::milliseconds>(add_hours(start, step * i))};
    const sim::Rig rig = rig_for(arguments, random);
    sink.put(sweep_id_for(visit), [&](File& archive) {
      take_sweep(room, building.things_in(room), rig, random.bits()).write(archive, visit);
    });
  }
  sink.finish();
}

}  // namespace

void declare_simulate(const Command& command, Context& context) {
  const auto arguments = std::make_shared<SimulateArguments>();
  SimulateArguments& a = *arguments;
  command.number("--rooms", a.rooms, 1, 1000, "Rooms, each with four things at first")
      .number("--rounds", a.rounds, 1, 100'000, "Visits to each room; things move between rounds")
      .number("--seed", a.seed, 0, 1 << 30, "The same seed gives the same patrol")
      .number("--width", a.width, 160, 1920, "The width of the images")
      .flag("--rough", a.rough, "Add pose errors, changing light and passers-by")
      .option("--time", a.time, "TIME", "The time of the first sweep; by default the last one is now")
      .option("--every", a.every, "SPAN", "The time between rounds; by default 1h")
      .option("--clip", a.clip, "SCENE", "Send one clip instead: street (stereo) or room (RGBD)")
      .option("--output", a.output, "FOLDER", "Write archives there, and send nothing")
      .action([&context, arguments] { simulate(context, *arguments); });
}

}  // namespace lastseen
