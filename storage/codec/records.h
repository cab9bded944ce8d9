#pragma once

#include "core/clip.h"
#include "core/correction.h"
#include "core/known_object.h"
#include "core/shape.h"
#include "storage/codec/blob.h"

// The records of the value types. A field that is not named here is not stored. See blob.h for how to change one.

namespace lastseen {

// Sweeps.
void serialize(auto& archive, Camera& camera) {
  archive(camera.width, camera.height, camera.fx, camera.fy, camera.cx, camera.cy);
}
void serialize(auto& archive, ImageFile& file) { archive(file.name, file.offset, file.bytes, file.checksum); }
void serialize(auto& archive, Frame& frame) {
  archive(frame.number, frame.camera, frame.depth_units_per_meter, frame.map_from_camera, frame.depth, frame.color);
}
void serialize(auto& archive, FramePart& part) { archive(part.frame, part.left, part.top, part.right, part.bottom); }
void serialize(auto& archive, Warning& warning) { archive(warning.code, warning.detail); }
void serialize(auto& archive, SweepQuality& quality) {
  archive(quality.frames_used, quality.frames_left_out, quality.aligned_from_given, quality.offset_m,
          quality.offset_degrees, quality.residual_m, quality.depth_scale, quality.noise_m, quality.covered_m2,
          quality.overlap, quality.smallest_m);
}

// Observations and corrections.
void serialize(auto& archive, Coverage& coverage) {
  archive(coverage.seen, coverage.partial, coverage.follows_stays, coverage.ended);
}
void serialize(auto& archive, Feature& feature) { archive(feature.space, feature.values, feature.noise); }
void serialize(auto& archive, Footprint& footprint) { archive(footprint.length, footprint.width, footprint.yaw); }
void serialize(auto& archive, Vote& vote) { archive(vote.word, vote.weight); }
void serialize(auto& archive, Labels& labels) { archive(labels.category, labels.color); }
void serialize(auto& archive, Embedding& embedding) { archive(embedding.look, embedding.spread, embedding.meaning); }
void serialize(auto& archive, ObjectReference& reference) {
  archive(reference.id, reference.name, reference.stay, reference.location);
}
void serialize(auto& archive, Region& region) { archive(region.floor, region.bottom, region.top); }

// Clips.
void serialize(auto& archive, Cuboid& cuboid) { archive(cuboid.position, cuboid.size, cuboid.yaw); }
void serialize(auto& archive, FoundBox& found) { archive(found.label, found.score, found.box); }
void serialize(auto& archive, Rectangle& rectangle) {
  archive(rectangle.label, rectangle.score, rectangle.left, rectangle.top, rectangle.right, rectangle.bottom,
          rectangle.viewpoint);
}
void serialize(auto& archive, ClipFrame& frame) {
  archive(frame.seconds, frame.map_from_camera, frame.image, frame.right, frame.depth, frame.boxes, frame.rectangles);
}
void serialize(auto& archive, KnownHint& hint) { archive(hint.model, hint.map_from_object); }
void serialize(auto& archive, Clip& clip) {
  archive(clip.outdoor, clip.camera, clip.baseline, clip.depth_units_per_meter, clip.frames, clip.known);
}
void serialize(auto& archive, ObjectState& state) { archive(state.frame, state.box, state.velocity, state.moving); }
void serialize(auto& archive, Trajectory& trajectory) {
  archive(trajectory.basis, trajectory.label, trajectory.score, trajectory.states, trajectory.vanished,
          trajectory.poses);
}
void serialize(auto& archive, ClipResult& result) { archive(result.path, result.trajectories, result.warnings); }

// Shapes.
void serialize(auto& archive, Mesh& mesh) { archive(mesh.vertices, mesh.triangles); }
void serialize(auto& archive, ReferencePicture& picture) {
  archive(picture.image.width, picture.image.height, picture.image.pixels, picture.camera, picture.camera_from_object);
}
void serialize(auto& archive, ShapeView& view) {
  archive(view.camera, view.stay_from_camera, view.millimetres.width, view.millimetres.height, view.millimetres.pixels,
          view.mask.width, view.mask.height, view.mask.pixels);
}
void serialize(auto& archive, Shape& shape) { archive(shape.mesh, shape.seen); }

}  // namespace lastseen
