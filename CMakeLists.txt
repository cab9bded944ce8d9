cmake_minimum_required(VERSION 3.22)
project(lastseen VERSION 0.1.0 LANGUAGES CXX)

option(LASTSEEN_BUILD_TESTS "Build the tests" ON)
option(LASTSEEN_BUILD_FUZZERS "Build the libFuzzer targets, as the fuzz preset does" OFF)
option(LASTSEEN_WARNINGS_AS_ERRORS "Fail the build on a compiler warning" OFF)
set(LASTSEEN_SANITIZERS "" CACHE STRING "What to give to -fsanitize=, such as address,undefined")

include(cmake/toolchain.cmake)
include(cmake/dependencies.cmake)
include(cmake/embed.cmake)

# Each folder may link only folders above it in this list.
add_subdirectory(core)
add_subdirectory(formats)
add_subdirectory(net)
add_subdirectory(change_detection)
add_subdirectory(perception)
add_subdirectory(tracker)
add_subdirectory(storage)
add_subdirectory(engine)
add_subdirectory(api)
add_subdirectory(daemon)
add_subdirectory(tools)

include(cmake/install.cmake)
include(cmake/package.cmake)

if(LASTSEEN_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
if(LASTSEEN_BUILD_FUZZERS)
  enable_testing()
endif()
# Under another name, since build/fuzz belongs to the preset.
add_subdirectory(fuzz fuzzers)
