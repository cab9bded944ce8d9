lastseen_library(motion
  SOURCES options.cpp
          anchors.cpp bundle_adjuster.cpp depth_camera.cpp disparity.cpp feature_tracker.cpp hindsight.cpp
          mover_course.cpp mover_groups.cpp movers.cpp odometry.cpp odometry_warnings.cpp pose_solver.cpp
          rectangle_mask.cpp single_camera.cpp tracks.cpp world.cpp
  PUBLIC lastseen::core
  PRIVATE TBB::tbb external::ceres external::opencv_motion)
target_sources(lastseen_motion PRIVATE kinds.cpp
  lifting/adjustment.cpp lifting/association.cpp lifting/box_inference.cpp lifting/course.cpp lifting/lifting.cpp
  lifting/own_features.cpp lifting/rectangle_view.cpp lifting/residuals.cpp lifting/rests.cpp)
