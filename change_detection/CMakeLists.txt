lastseen_library(change_detection
  SOURCES *.cpp */*.cpp
  PUBLIC lastseen::core
  PRIVATE TBB::tbb external::opencv_features external::pcl)
target_compile_options(lastseen_change_detection PRIVATE $<$<CONFIG:Release>:-O3 -fno-math-errno -fno-trapping-math>)
compile_in_batches_of(16 lastseen_change_detection)
