lastseen_library(client
  SOURCES client/*.cpp
  PUBLIC CLI11::CLI11 lastseen::formats lastseen::net)

lastseen_library(import
  SOURCES import/*.cpp import/*/*.cpp
  PUBLIC external::yaml lastseen::change_detection lastseen::pixel_formats
  PRIVATE external::opencv_motion external::pugixml lastseen::shapes)
compile_in_batches_of(11 lastseen_import)

lastseen_library(simulator
  SOURCES simulator/*.cpp
  PUBLIC lastseen::import lastseen::shapes
  PRIVATE TBB::tbb)
target_compile_options(lastseen_simulator PRIVATE $<$<CONFIG:Release>:-O3>)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS cli/*.cpp)
add_executable(lastseen ${sources})
target_link_libraries(lastseen PRIVATE lastseen::client)

# The subcommands that work on pixels. `lastseen` hands over to it, so that the others start at once.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS data/*.cpp)
add_executable(lastseen-data ${sources})
target_link_libraries(lastseen-data PRIVATE lastseen::client lastseen::engine lastseen::simulator)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS bench/*.cpp)
add_executable(lastseen-bench ${sources})
target_link_libraries(lastseen-bench PRIVATE external::pcl lastseen::client lastseen::engine lastseen::simulator
                      spdlog::spdlog TBB::tbb)

compile_quickly(lastseen_client lastseen lastseen-data)
