# Apart from the rest, so that the admin command can install models.
lastseen_library(models
  SOURCES models/folder.cpp models/installing.cpp models/priors.cpp
  PUBLIC lastseen::formats lastseen::perception lastseen::shapes
  PRIVATE TBB::tbb)

lastseen_library(engine
  SOURCES advice.cpp alerts.cpp anchoring.cpp atlas.cpp backup.cpp binding.cpp clips/drawing.cpp clips/sightings.cpp
          clips/view.cpp clips/worker.cpp corrections.cpp describing.cpp detection_step.cpp engine.cpp
          erasing.cpp event_writer.cpp frame_pairs.cpp
          gaps.cpp history.cpp holding.cpp horizon.cpp ids.cpp intake.cpp location_changes.cpp
          log.cpp lookup.cpp map_alerts.cpp map_shift.cpp naming.cpp observations.cpp options.cpp pack_reader.cpp
          pose_replacement.cpp pruning.cpp queries.cpp redescriber.cpp refitting.cpp replay.cpp rulings.cpp
          search/search.cpp search/vector_cache.cpp search/words.cpp selection.cpp shapes/fitting.cpp
          shapes/viewing.cpp shapes/worker.cpp stand_ins.cpp sweep_views.cpp tokens.cpp undo.cpp verifying.cpp
  PUBLIC lastseen::formats lastseen::models lastseen::motion lastseen::storage
  PRIVATE TBB::tbb lastseen::pixel_formats spdlog::spdlog)
set_target_properties(lastseen_engine PROPERTIES UNITY_BUILD_BATCH_SIZE 26)
