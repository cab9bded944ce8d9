lastseen_library(core
  SOURCES cuboid.cpp file.cpp matching.cpp mesh.cpp observation.cpp options.cpp polygon.cpp text.cpp time.cpp votes.cpp
  PUBLIC Eigen3::Eigen fmt::fmt)
target_compile_definitions(lastseen_core PUBLIC LASTSEEN_VERSION="${PROJECT_VERSION}")
