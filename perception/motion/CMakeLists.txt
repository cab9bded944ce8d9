lastseen_library(motion
  SOURCES options.cpp
          anchors.cpp bundle_adjuster.cpp depth_camera.cpp disparity.cpp feature_tracker.cpp hindsight.cpp
          mover_course.cpp mover_groups.cpp movers.cpp odometry.cpp odometry_warnings.cpp pose_solver.cpp
          rectangle_mask.cpp single_camera.cpp tracks.cpp world.cpp
  PUBLIC lastseen::core
  PRIVATE TBB::tbb external::ceres external::opencv_motion)
