lastseen_library(storage
  SOURCES *.cpp */*.cpp
  PUBLIC lastseen::change_detection lastseen::core lastseen::tracker
  PRIVATE SQLite::SQLite3 external::cereal external::xxhash)
compile_in_batches_of(30 lastseen_storage)
