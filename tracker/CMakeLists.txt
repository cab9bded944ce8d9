lastseen_library(tracker
  SOURCES answer.cpp appearance.cpp assignment.cpp belief.cpp gallery.cpp group.cpp habits.cpp options.cpp
          outcomes.cpp planning.cpp sampler.cpp scoring.cpp site.cpp track_update.cpp tracker.cpp whereabouts.cpp
  PUBLIC lastseen::core)
