lastseen_library(shapes
  SOURCES fit.cpp raster.cpp scan.cpp shell.cpp stances.cpp
  PUBLIC lastseen::core
  PRIVATE TBB::tbb external::opencv_motion external::pcl)
