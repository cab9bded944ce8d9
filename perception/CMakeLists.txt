lastseen_library(perception
  SOURCES *.cpp appearance/*.cpp labels/*.cpp networks/*.cpp recognition/*.cpp
  PUBLIC lastseen::core
  PRIVATE TBB::tbb external::opencv_dnn external::openvino external::protozero)
# Eigen's solvers and OpenVINO's headers are slow to compile, and so build beside the rest.
set_source_files_properties(appearance/metric_learning.cpp networks/runtime.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

add_subdirectory(motion)
add_subdirectory(shapes)
