#include "tools/simulator/building.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace lastseen {
namespace {

constexpr double kRoomSideM = 4.5;
constexpr double kRoomPitchM = 6;
constexpr double kSensorNoiseM = 0.07;
constexpr double kAspectNoise = 0.5;  // The part of the feature noise that changes only when a thing is handled.

}  // namespace

BuildingPlan BuildingPlan::chairs() {
  return {.rooms = 2,
          .things = 7,
          .looks = 55,
          .kinds = 1,
          .spread_in_kind = 0.6,
          .jumps = 3,
          .shifts_per_day = 8,
          .shift_m = 0.3};
}

BuildingPlan BuildingPlan::care_home(int rooms, int days) {
  constexpr double kRoundHours = 4.3;  // No divisor of a day, so that each room is seen at all hours.
  return {.rooms = rooms,
          .things = 12 * rooms,
          .looks = static_cast<int>(24 * days / kRoundHours) * rooms,
          .hours_between_looks = kRoundHours / rooms,
          .kinds = 30,
          .dimensions = 48,
          .spread_of_kinds = 2.5,
          .spread_in_kind = 1.1,
          .states_noise = false,
          .detection_rate = 0.88,
          .clutter_per_look = 0.7,
          .jumps = rooms * days / 2,
          .shifts_per_day = 1.5,
          .daily_share = 0.1,
          .weekly_share = 0.1,
          .turnover = 0.1};
}

Building::Building(const BuildingPlan& plan, std::uint64_t seed) : plan_(plan), random_(seed) {
  const double first_round = plan.rooms * plan.hours_between_looks;
  const double last = plan.looks * plan.hours_between_looks;
  std::vector<Eigen::VectorXf> kinds(plan.kinds);
  for (Eigen::VectorXf& kind : kinds) kind = noise(plan.spread_of_kinds);
  for (int number = 0; number < plan.things; ++number) {
    const int kind = random_.below(plan.kinds);
    const double rank = (kind + 0.5) / plan.kinds;
    Thing thing{.look = kinds[kind] + noise(plan.spread_in_kind), .home = spot_in(number % plan.rooms)};
    thing.workplace = spot_outside(thing.home.room);
    if (rank < plan.daily_share + plan.weekly_share) thing.days_a_week = rank < plan.daily_share ? 7 : 5;
    thing.starts = random_.uniform(7, 10);
    thing.ends = thing.starts + random_.uniform(7, 10);
    thing.arrives = random_.chance(plan.turnover) ? random_.uniform(first_round, last) : 0;
    thing.leaves = random_.chance(plan.turnover) ? random_.uniform(std::max(first_round, thing.arrives), last)
                                                 : std::numeric_limits<double>::infinity();
    if (const int fleet = number / BuildingPlan::kFleetSize; fleet < plan.fleets) {
      if (number % BuildingPlan::kFleetSize == 0) kinds.push_back(noise(plan.spread_of_kinds));
      thing.look = kinds.back();
      thing.days_a_week = fleet % 2 == 1 ? 7 : 0;
      thing.workplace = spot_in(fleet % plan.rooms);
      if (thing.home.room == thing.workplace.room) thing.home = spot_outside(thing.home.room);
      thing.starts = 10;
      thing.ends = 19;
    }
    put(thing, thing.home);
    things_.push_back(std::move(thing));
  }
  for (int jump = 0; jump < plan.jumps; ++jump) jump_hours_.push_back(random_.uniform(first_round, last));
  std::ranges::sort(jump_hours_, std::greater());
}

Eigen::VectorXf Building::noise(double deviation) {
  Eigen::VectorXf values(plan_.dimensions);
  for (float& value : values) value = static_cast<float>(random_.normal(deviation));
  return values;
}

Building::Spot Building::spot_in(int room) {
  const double x = random_.uniform(0, kRoomSideM);
  return {room, {x, random_.uniform(0, kRoomSideM)}};
}

Building::Spot Building::spot_outside(int room) {
  return spot_in((room + 1 + random_.below(plan_.rooms - 1)) % plan_.rooms);
}

void Building::put(Thing& thing, const Spot& spot) {
  thing.at = spot;
  for (double& axis : thing.at.position) axis = std::clamp(axis + random_.normal(plan_.shift_m), 0.0, kRoomSideM);
  thing.aspect = noise(kAspectNoise);
}

void Building::live(Thing& thing, double hours) {
  const double hour = std::fmod(hours_, 24);
  const bool works = static_cast<int>(hours_ / 24) % 7 < thing.days_a_week && hour > thing.starts && hour < thing.ends;
  const Spot& due = works ? thing.workplace : thing.home;
  if (due.room != thing.at.room) {
    if (random_.chance(-std::expm1(-hours))) put(thing, due);  // People are about an hour late.
  } else if (random_.chance(-std::expm1(-plan_.shifts_per_day * hours / 24))) {
    put(thing, {due.room, (due.position + thing.at.position) / 2});
  }
}

void Building::shuffle_gathered() {
  for (int number = 0; number < plan_.in_fleets(); ++number) {
    const int first = number - number % BuildingPlan::kFleetSize;
    Thing& one = things_[number];
    Thing& other = things_[first + random_.below(number - first + 1)];
    const auto gathered = [](const Thing& thing) {
      return thing.days_a_week > 0 && thing.at.room == thing.workplace.room;
    };
    if (gathered(one) && gathered(other)) std::swap(one.home, other.home);
  }
}

Detection Building::detect(const Spot& spot, const Eigen::VectorXf& look) {
  const double roughness = random_.chance(0.04) ? 2 : 1;  // Now and then a view is poor.
  Vec3 position(spot.room * kRoomPitchM + spot.position.x(), spot.position.y(), 0.7);
  for (double& axis : position.head<2>()) axis += random_.normal(roughness * kSensorNoiseM);
  return {.stay = ++stays_,
          .position = position,
          .feature = {"simulated", look + noise(roughness * 0.8), plan_.states_noise ? 1.0F : 0.0F}};
}

SimulatedLook Building::next_look() {
  const bool first_round = looks_ < plan_.rooms;
  const int room = looks_ % plan_.rooms;
  const double before = hours_;
  hours_ = (looks_ + random_.uniform(0.1, 0.9)) * plan_.hours_between_looks;
  if (!first_round) {
    for (; !jump_hours_.empty() && jump_hours_.back() < hours_; jump_hours_.pop_back()) {
      Thing& thing = things_[random_.below(plan_.things)];
      thing.home = spot_outside(thing.at.room);
      put(thing, thing.home);
    }
    for (Thing& thing : things_) live(thing, hours_ - before);
    shuffle_gathered();
  }

  const double x = room * kRoomPitchM;
  const Time monday = std::chrono::sys_days(std::chrono::January / 1 / 2024);
  SimulatedLook look{{.sweep = std::to_string(looks_++),
                      .time = add_hours(monday, hours_),
                      .location = room,
                      .observer = room,
                      .outline = {{x, 0}, {x + kRoomSideM, 0}, {x + kRoomSideM, kRoomSideM}, {x, kRoomSideM}}}};
  for (int number = 0; number < plan_.things; ++number) {
    const Thing& thing = things_[number];
    look.rooms.push_back(hours_ >= thing.arrives && hours_ < thing.leaves ? thing.at.room : -1);
    if (look.rooms.back() != room || !(first_round || random_.chance(plan_.detection_rate))) continue;
    look.observation.detections.push_back(detect(thing.at, thing.look + thing.aspect));
    look.things.push_back(number);
  }
  // The gaps of a Poisson process are exponential.
  for (double left = plan_.clutter_per_look; (left += std::log(1 - random_.uniform())) > 0;) {
    const Spot spot = spot_in(room);
    look.observation.detections.push_back(detect(spot, noise(plan_.spread_of_kinds)));
    look.things.push_back(-1);
  }
  return look;
}

}  // namespace lastseen
