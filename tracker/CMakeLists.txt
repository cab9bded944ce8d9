lastseen_library(tracker
  SOURCES *.cpp */*.cpp
  PUBLIC lastseen::core)
set_target_properties(lastseen_tracker PROPERTIES UNITY_BUILD_BATCH_SIZE 30)
