lastseen_library(motion
  SOURCES kinds.cpp options.cpp
  PUBLIC lastseen::core
  PRIVATE TBB::tbb external::ceres external::opencv_motion)
