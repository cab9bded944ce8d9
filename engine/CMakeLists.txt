lastseen_library(engine
  SOURCES advice.cpp atlas.cpp binding.cpp corrections.cpp detection_step.cpp engine.cpp event_writer.cpp gaps.cpp
          history.cpp holding.cpp horizon.cpp ids.cpp intake.cpp location_changes.cpp lookup.cpp naming.cpp observations.cpp
          options.cpp pack_reader.cpp queries.cpp replay.cpp sweep_views.cpp undo.cpp
  PUBLIC lastseen::formats lastseen::storage
  PRIVATE TBB::tbb lastseen::perception lastseen::pixel_formats spdlog::spdlog)
