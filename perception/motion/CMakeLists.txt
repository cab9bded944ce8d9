lastseen_library(motion
  SOURCES kinds.cpp options.cpp
  PUBLIC lastseen::core
  PRIVATE TBB::tbb external::ceres external::opencv_motion)
target_sources(lastseen_motion PRIVATE
  lifting/adjustment.cpp lifting/association.cpp lifting/box_inference.cpp lifting/course.cpp lifting/lifting.cpp
  lifting/own_features.cpp lifting/rectangle_view.cpp lifting/residuals.cpp lifting/rests.cpp)
