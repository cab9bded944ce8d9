lastseen_library(motion
  SOURCES *.cpp */*.cpp
  PUBLIC lastseen::core lastseen::shapes
  PRIVATE TBB::tbb external::ceres external::opencv_motion)
