#pragma once

#include "perception/motion/odometry/world.h"

namespace lastseen::vo {

/// A mover in one frame, along that frame's camera axes.
struct MoverGlimpse {
  std::vector<Point> points;
  Vec3 velocity = Vec3::Zero();  ///< Over the ground.
};

/// A mover by frame, for as long as it was followed without a break.
using MoverPiece = std::map<int, MoverGlimpse>;

/// Finds and follows the rigid bodies among the tracks that the world does not explain: the paper's algorithm 2.
class Movers {
 public:
  Movers(const Setup& setup, const World& world) : setup_(&setup), world_(&world) {}

  /// Where a track of a mover should be in a frame whose view of the world is known or predicted.
  Vec2 expect(const Track& track, int frame, const Pose& camera_from_world) const;

  /// The world has a view of this frame and has explained the tracks. With `allowed`, only tracks inside may join.
  void add(int frame, const std::vector<Rectangle>* allowed, Tracks& tracks);

  /// Ends every mover, as when the world is lost.
  void end_all();

  const std::vector<MoverPiece>& ended() const { return ended_; }

 private:
  using Members = std::vector<Track*>;

  struct Mover {
    Views views;
    Vec3 velocity = Vec3::Zero();  ///< In the world.
    MoverPiece piece;
  };

  Pose predict(const Mover& mover, int from, int frame, const Pose& camera_from_world) const;
  bool step(Mover& mover, const Members& members, int from, int frame) const;
  bool explains(const Mover& mover, Track& track) const;
  bool follow(int id, Mover& mover, int frame, Tracks& tracks) const;
  void assign(int frame, const Members& free);
  void discover(int frame, const Members& free, const Tracks& tracks);
  void found(int frame, Members members, const Vec3& velocity, const Tracks& tracks);

  const Setup* setup_;
  const World* world_;
  std::map<int, Mover> movers_;
  int next_id_ = 0;
  std::vector<MoverPiece> ended_;
};

}  // namespace lastseen::vo
