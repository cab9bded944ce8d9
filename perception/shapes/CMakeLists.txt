lastseen_library(shapes
  SOURCES *.cpp */*.cpp
  PUBLIC lastseen::core
  PRIVATE TBB::tbb external::opencv_motion external::pcl)
# PCL's headers are slow to compile, and this file needs only a table from them.
set_source_files_properties(marching_cubes.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
