lastseen_library(storage
  SOURCES beliefs.cpp corrections.cpp database.cpp detections.cpp events.cpp floor_plans.cpp locations.cpp memories.cpp
          names.cpp schema.cpp specimens.cpp statements.cpp store.cpp sweeps.cpp
  PUBLIC lastseen::change_detection lastseen::core lastseen::tracker
  PRIVATE SQLite::SQLite3 external::cereal)
