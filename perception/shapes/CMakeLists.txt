lastseen_library(shapes
  SOURCES cropping.cpp fit.cpp fitting/scan.cpp fitting/shell.cpp fitting/stances.cpp raster.cpp
          built_in.cpp clue_fitting.cpp completion.cpp decoder.cpp difference.cpp evidence.cpp facing.cpp fusion.cpp
          generated.cpp grid.cpp marching_cubes.cpp reconstruction.cpp registration.cpp scan.cpp training.cpp
  PUBLIC lastseen::core
  PRIVATE TBB::tbb external::opencv_motion external::pcl)
# PCL's headers are slow to compile, and this file needs only a table from them.
set_source_files_properties(marching_cubes.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
