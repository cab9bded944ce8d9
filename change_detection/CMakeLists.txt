lastseen_library(change_detection
  SOURCES cloud_tools.cpp credibility.cpp detector.cpp diagnosis.cpp displacement.cpp glimpse.cpp image_source.cpp
          key_frames.cpp landmarks.cpp mistakes.cpp options.cpp outline.cpp pointing.cpp registration.cpp segmentation.cpp
          separation.cpp specimens.cpp stay.cpp survey.cpp thing.cpp view.cpp
  PUBLIC lastseen::core
  PRIVATE TBB::tbb external::pcl)
target_compile_options(lastseen_change_detection PRIVATE $<$<CONFIG:Release>:-O3 -fno-math-errno -fno-trapping-math>)
