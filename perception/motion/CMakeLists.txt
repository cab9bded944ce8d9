lastseen_library(motion
  SOURCES options.cpp
  PUBLIC lastseen::core
  PRIVATE TBB::tbb external::ceres external::opencv_motion)
