lastseen_library(storage
  SOURCES beliefs.cpp chores.cpp clips.cpp corrections.cpp crash_guard.cpp database.cpp detections.cpp erasure.cpp
          events.cpp floor_plans.cpp inspection.cpp known_objects.cpp locations.cpp memories.cpp names.cpp retention.cpp rules.cpp schema.cpp
          shapes.cpp specimens.cpp statements.cpp store.cpp sweeps.cpp tokens.cpp webhooks.cpp
          codec/blob.cpp codec/memory_format1.cpp codec/memory_record.cpp
  PUBLIC lastseen::change_detection lastseen::core lastseen::tracker
  PRIVATE SQLite::SQLite3 external::cereal external::xxhash)
set_target_properties(lastseen_storage PROPERTIES UNITY_BUILD_BATCH_SIZE 30)
