lastseen_library(engine
  SOURCES binding.cpp detection_step.cpp engine.cpp event_writer.cpp history.cpp horizon.cpp ids.cpp intake.cpp
          observations.cpp options.cpp queries.cpp replay.cpp
  PUBLIC lastseen::formats lastseen::storage
  PRIVATE TBB::tbb lastseen::perception lastseen::pixel_formats spdlog::spdlog)
