lastseen_library(tracker
  SOURCES answer.cpp appearance.cpp assignment.cpp belief.cpp corrections.cpp draft.cpp gallery.cpp group.cpp habits.cpp hindsight.cpp
          lookalikes.cpp options.cpp
          outcomes.cpp paper/filter.cpp paper/gatmo.cpp paper/samplers.cpp paper/targets.cpp planning.cpp
          recognition.cpp redescription.cpp sampler.cpp scoring.cpp site.cpp track_update.cpp tracker.cpp whereabouts.cpp
  PUBLIC lastseen::core)
set_target_properties(lastseen_tracker PROPERTIES UNITY_BUILD_BATCH_SIZE 30)
