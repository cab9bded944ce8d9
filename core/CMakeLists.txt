lastseen_library(core
  SOURCES *.cpp
  PUBLIC Eigen3::Eigen fmt::fmt
  PRIVATE external::utf8proc)
target_compile_definitions(lastseen_core PUBLIC LASTSEEN_VERSION="${PROJECT_VERSION}")
