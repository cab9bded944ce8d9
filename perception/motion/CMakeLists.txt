lastseen_library(motion
  SOURCES boxes/boxes.cpp boxes/filter.cpp boxes/hindsight.cpp boxes/model.cpp boxes/smoother.cpp boxes/visibility.cpp
          options.cpp pipeline.cpp
  PUBLIC lastseen::core
  PRIVATE TBB::tbb external::ceres external::opencv_motion)
