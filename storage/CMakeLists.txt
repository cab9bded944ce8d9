lastseen_library(storage
  SOURCES *.cpp */*.cpp
  PUBLIC lastseen::change_detection lastseen::core lastseen::tracker
  PRIVATE SQLite::SQLite3 external::cereal external::xxhash)
set_target_properties(lastseen_storage PROPERTIES UNITY_BUILD_BATCH_SIZE 30)
