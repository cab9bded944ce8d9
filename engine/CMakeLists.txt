# Apart from the rest, so that the admin command can install models.
lastseen_library(models
  SOURCES models/*.cpp
  PUBLIC lastseen::formats lastseen::perception lastseen::shapes
  PRIVATE TBB::tbb)

lastseen_library(engine
  SOURCES *.cpp clips/*.cpp common/*.cpp corrections/*.cpp ingest/*.cpp locations/*.cpp
          maintenance/*.cpp publish/*.cpp queries/*.cpp replay/*.cpp search/*.cpp shapes/*.cpp views/*.cpp
  PUBLIC lastseen::formats lastseen::models lastseen::motion lastseen::storage
  PRIVATE TBB::tbb lastseen::pixel_formats spdlog::spdlog)
compile_in_batches_of(30 lastseen_engine)
