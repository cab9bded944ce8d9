lastseen_library(tracker
  SOURCES *.cpp */*.cpp
  PUBLIC lastseen::core)
compile_in_batches_of(30 lastseen_tracker)
