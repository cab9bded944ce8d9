lastseen_library(motion
  SOURCES boxes/boxes.cpp boxes/filter.cpp boxes/hindsight.cpp boxes/model.cpp boxes/slip.cpp boxes/smoother.cpp
          boxes/visibility.cpp kinds.cpp known/bridge.cpp known/consensus.cpp known/edge_image.cpp known/edge_model.cpp
          known/edge_tracker.cpp known/finder.cpp known/follower.cpp known/known.cpp known/landmark_filter.cpp
          known/landmark_graph.cpp known/landmark_map.cpp known/looks.cpp known/model_view.cpp known/pose_fit.cpp
          known/report.cpp known/standing.cpp known/surface_features.cpp known/survey.cpp known/twist.cpp
          lifting/adjustment.cpp lifting/association.cpp lifting/box_inference.cpp lifting/course.cpp
          lifting/lifting.cpp lifting/own_features.cpp lifting/rectangle_view.cpp lifting/residuals.cpp
          lifting/rests.cpp lifting/reunion.cpp lifting/stillness.cpp odometry/anchors.cpp odometry/bundle_adjuster.cpp
          odometry/depth_camera.cpp odometry/disparity.cpp odometry/feature_tracker.cpp odometry/hindsight.cpp
          odometry/mover_course.cpp odometry/mover_groups.cpp odometry/movers.cpp odometry/odometry.cpp
          odometry/odometry_warnings.cpp odometry/pose_solver.cpp odometry/rectangle_mask.cpp odometry/single_camera.cpp
          odometry/tracks.cpp odometry/world.cpp options.cpp pipeline.cpp
  PUBLIC lastseen::core lastseen::shapes
  PRIVATE TBB::tbb external::ceres external::opencv_motion)
