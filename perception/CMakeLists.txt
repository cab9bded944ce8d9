lastseen_library(perception
  SOURCES *.cpp appearance/*.cpp labels/*.cpp networks/*.cpp
  PUBLIC lastseen::core
  PRIVATE TBB::tbb external::blas external::opencv_dnn external::protozero)
# Eigen's solvers are slow to compile, and so build beside the rest.
set_source_files_properties(appearance/metric_learning.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

add_subdirectory(motion)
add_subdirectory(shapes)
