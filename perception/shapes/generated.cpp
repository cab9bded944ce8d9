#include "perception/shapes/generated.h"

#include "perception/shapes/grid.h"

namespace lastseen {
namespace {

using Loop = std::vector<Point>;
using shaping::kFullTurn;

float between(Random& random, double low, double high) { return static_cast<float>(random.uniform(low, high)); }

/// A closed skin over loops of as many corners each.
void add_skin(Mesh& mesh, const std::vector<Loop>& loops) {
  const auto first = static_cast<int>(mesh.vertices.size());
  const auto n = static_cast<int>(loops.front().size());
  for (const Loop& loop : loops) mesh.vertices.insert(mesh.vertices.end(), loop.begin(), loop.end());
  const int last = static_cast<int>(mesh.vertices.size()) - n;
  for (int at = first; at < last; at += n) {
    for (int i = 0; i < n; ++i) {
      mesh.triangles.push_back({at + i, at + (i + 1) % n, at + n + (i + 1) % n});
      mesh.triangles.push_back({at + i, at + n + (i + 1) % n, at + n + i});
    }
  }
  for (int i = 1; i + 1 < n; ++i) {
    mesh.triangles.push_back({first, first + i + 1, first + i});
    mesh.triangles.push_back({last, last + i, last + i + 1});
  }
}

Loop oblong_loop(const Point& middle, float length, float width) {
  const Point x(length / 2, 0, 0);
  const Point y(0, width / 2, 0);
  return {middle - x - y, middle + x - y, middle + x + y, middle - x + y};
}

Loop oval_loop(const Point& middle, const Point& x, const Point& y) {
  constexpr int kCorners = 24;
  Loop loop;
  for (int i = 0; i < kCorners; ++i) {
    const float angle = kFullTurn * static_cast<float>(i) / kCorners;
    loop.emplace_back(middle + std::cos(angle) * x + std::sin(angle) * y);
  }
  return loop;
}

/// A block between two level faces, which may lean.
void add_post(Mesh& mesh, const Point& foot, const Point& head, float length, float width) {
  add_skin(mesh, {oblong_loop(foot, length, width), oblong_loop(head, length, width)});
}

void add_slab(Mesh& mesh, const Point& top, float length, float width, float thickness) {
  add_post(mesh, top - thickness * Point::UnitZ(), top, length, width);
}

/// Turned on a lathe from pairs of radius and height.
void add_turned(Mesh& mesh, const std::vector<std::pair<float, float>>& profile, float oval = 1) {
  std::vector<Loop> loops;
  for (const auto& [radius, z] : profile) loops.push_back(oval_loop({0, 0, z}, {radius, 0, 0}, {0, radius * oval, 0}));
  add_skin(mesh, loops);
}

void add_legs(Mesh& mesh, const Point& head, float thickness, float splay) {
  for (const float x : {-head.x(), head.x()})
    for (const float y : {-head.y(), head.y()})
      add_post(mesh, {x * splay, y * splay, 0}, {x, y, head.z()}, thickness, thickness);
}

void add_pedestal(Mesh& mesh, float height, float reach, int feet) {
  add_turned(mesh, {{feet == 0 ? reach : 0.04F, 0.01F}, {0.035F, 0.05F}, {0.035F, height}});
  for (int i = 0; i < feet; ++i) {
    const LocalPose turn = shaping::upright_pose(kFullTurn * static_cast<float>(i) / static_cast<float>(feet));
    std::vector<Loop> loops{oblong_loop({reach, 0, 0}, 0.1F, 0.04F), oblong_loop({0.04F, 0, 0.13F}, 0.1F, 0.04F)};
    for (Loop& loop : loops)
      for (Point& corner : loop) corner = turn * corner;
    add_skin(mesh, loops);
  }
}

void add_backrest(Mesh& mesh, const Point& foot, const Point& head, float width, Random& random) {
  const auto up = [&](float part) { return Point(foot + part * (head - foot)); };
  const float thickness = between(random, 0.025, 0.06);
  const int style = random.below(4);
  const int posts = style == 0 ? 4 + random.below(3) : 2;
  for (int i = 0; i < posts; ++i) {
    const Point aside(0, (width - 0.035F) * (static_cast<float>(i) / static_cast<float>(posts - 1) - 0.5F), 0);
    add_post(mesh, foot + aside, head + aside, 0.03F, 0.035F);
  }
  const float open = std::array{0.85F, between(random, 0.3, 0.65), 0.0F, 0.1F}[style];
  add_post(mesh, up(open), head, thickness, width);
}

}  // namespace

Mesh generate_chair(Random& random) {
  Mesh mesh;
  const float depth = between(random, 0.4, 0.56);
  const float width = between(random, 0.4, 0.58);
  const float seat = between(random, 0.38, 0.52);
  const float leg = between(random, 0.025, 0.055);
  const Point corner((depth - leg) / 2, (width - leg) / 2, seat - 0.01F);
  const double base = random.uniform();
  add_slab(mesh, {0, 0, seat}, depth, width, base < 0.1 ? 0.8F * seat : between(random, 0.03, 0.1));
  if (base < 0.75) add_legs(mesh, corner, leg, random.chance(0.6) ? 1 : between(random, 1, 1.2));
  if (base >= 0.75) add_pedestal(mesh, corner.z(), between(random, 0.22, 0.3), 4 + random.below(2));
  const Point head(-corner.x() - between(random, 0, 0.13), 0, seat + between(random, 0.3, 0.62));
  add_backrest(mesh, {-corner.x(), 0, corner.z()}, head, width, random);
  const bool rungs = base < 0.3;
  const float arm = random.chance(0.35) ? between(random, 0.17, 0.25) : 0;
  for (const float y : {-corner.y(), corner.y()}) {
    if (rungs) add_slab(mesh, {0, y, 0.4F * seat}, depth, 0.025F, 0.025F);
    if (arm == 0) continue;
    add_slab(mesh, {-0.04F, y, seat + arm}, depth - 0.02F, 0.055F, base < 0.1 ? arm : 0.035F);
    add_slab(mesh, {corner.x() - 0.06F, y, seat + arm}, leg, leg, arm);
  }
  return mesh;
}

Mesh generate_table(Random& random) {
  Mesh mesh;
  const float height = random.chance(0.25) ? between(random, 0.4, 0.6) : between(random, 0.68, 0.8);
  const float width = between(random, 0.55, 1.1);
  const float length = width * (random.chance(0.3) ? 1 : between(random, 1.2, 2.2));
  const float under = height - between(random, 0.025, 0.06);
  const bool round = random.chance(0.3);
  if (round) add_turned(mesh, {{length / 2, under}, {length / 2, height}}, width / length);
  if (!round) add_slab(mesh, {0, 0, height}, length, width, height - under);
  const float leg = between(random, 0.035, 0.08);
  const float inset = round ? 0.68F : between(random, 0.8, 1);
  const Point corner(inset * (length - leg) / 2, inset * (width - leg) / 2, under);
  const double base = random.uniform();
  if (base < (round ? 0.6 : 0.1)) {
    add_pedestal(mesh, under, 0.35F * width, 4 * random.below(2));
  } else if (base > 0.8) {
    for (const float x : {-corner.x(), corner.x()}) add_slab(mesh, {x, 0, under}, leg, 2 * corner.y(), under);
  } else {
    add_legs(mesh, corner, leg, 1);
    if (random.chance(0.4)) add_slab(mesh, {0, 0, under}, 2 * corner.x(), 2 * corner.y(), 0.08F);
    if (random.chance(0.15)) add_slab(mesh, {0, 0, 0.3F * height}, 2 * corner.x(), 2 * corner.y(), 0.025F);
  }
  return mesh;
}

Mesh generate_mug(Random& random) {
  constexpr int kHandleLoops = 9;
  Mesh mesh;
  const float radius = between(random, 0.035, 0.05);
  const float height = radius * between(random, 1.5, 3);
  const float foot = radius * (random.chance(0.5) ? 1 : between(random, 0.55, 1));
  const float belly = radius - (radius - foot) * between(random, 0.1, 0.6);
  const float wall = between(random, 0.004, 0.006);
  add_turned(mesh, {{foot, 0},
                    {belly, 0.4F * height},
                    {radius, height},
                    {radius - wall, height},
                    {belly - wall, 0.4F * height},
                    {foot - wall, wall}});
  if (random.chance(0.15)) return mesh;
  const float reach = radius * between(random, 0.55, 0.9);
  const float span = height * between(random, 0.22, 0.33);
  std::vector<Loop> loops;
  for (int i = 0; i < kHandleLoops; ++i) {
    const float angle = kFullTurn / 2 * static_cast<float>(i) / (kHandleLoops - 1);
    const Point out(std::sin(angle), 0, -std::cos(angle));
    loops.push_back(oval_loop({belly - wall / 2 + reach * out.x(), 0, 0.55F * height + span * out.z()}, wall * out,
                              {0, 0.007F, 0}));
  }
  add_skin(mesh, loops);
  return mesh;
}

Mesh generate_bottle(Random& random) {
  Mesh mesh;
  const float radius = between(random, 0.028, 0.05);
  const float height = radius * between(random, 4, 8.5);
  const float neck = radius * between(random, 0.3, 0.7);
  const float shoulder = height * between(random, 0.5, 0.82);
  const float throat = shoulder + (height - shoulder) * between(random, 0.3, 0.8);
  add_turned(mesh,
             {{0.9F * radius, 0},
              {radius, 0.03F * height},
              {radius * between(random, 0.9, 1), shoulder / 2},
              {radius, shoulder},
              {0.65F * radius + 0.35F * neck, (shoulder + throat) / 2},
              {neck, throat},
              {neck, height}},
             random.chance(0.2) ? between(random, 0.55, 0.8) : 1);
  return mesh;
}

Mesh generate_box(Random& random) {
  Mesh mesh;
  const float length = between(random, 0.15, 0.5);
  const float height = length * std::exp(between(random, -1.6, 0.5));
  add_slab(mesh, {0, 0, height}, length, length * between(random, 0.25, 1), height);
  return mesh;
}

Mesh generate_car(Random& random) {
  Mesh mesh;
  const float length = between(random, 3.6, 5);
  const float width = between(random, 1.6, 1.95);
  const float height = between(random, 1.25, 1.85);
  const float waist = height * between(random, 0.55, 0.66);
  const float wheel = between(random, 0.29, 0.37);
  const float front = length * between(random, 0.17, 0.3);
  const float rear = -length * (random.chance(0.5) ? 0.47F : between(random, 0.28, 0.38));
  const float roof_front = front - between(random, 0.5, 0.85);
  const float roof_rear = rear + between(random, 0.2, 0.7);
  add_skin(mesh,
           {oblong_loop({0, 0, 0.2F}, 0.95F * length, 0.96F * width), oblong_loop({0, 0, 0.7F * waist}, length, width),
            oblong_loop({-0.03F * length, 0, waist}, 0.9F * length, 0.95F * width),
            oblong_loop({(front + rear) / 2, 0, waist + 0.04F}, front - rear, 0.92F * width),
            oblong_loop({(roof_front + roof_rear) / 2, 0, height}, roof_front - roof_rear, 0.72F * width)});
  for (const float x : {-0.3F * length, 0.31F * length})
    for (const float y : {-width / 2, width / 2})
      add_skin(mesh, {oval_loop({x, y, wheel}, {wheel, 0, 0}, {0, 0, wheel}),
                      oval_loop({x, 0.75F * y, wheel}, {wheel, 0, 0}, {0, 0, wheel})});
  return mesh;
}

}  // namespace lastseen
