lastseen_library(shapes
  SOURCES cropping.cpp raster.cpp
  PUBLIC lastseen::core
  PRIVATE TBB::tbb external::opencv_motion external::pcl)
