lastseen_library(core
  SOURCES *.cpp
  PUBLIC Eigen3::Eigen fmt::fmt
  PRIVATE external::cctz external::utf8proc)
# Eigen's solvers are slow to compile, and so build beside the rest.
set_source_files_properties(linear_algebra.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
target_compile_definitions(lastseen_core PUBLIC LASTSEEN_VERSION="${PROJECT_VERSION}")
