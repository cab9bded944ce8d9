lastseen_library(settings
  SOURCES settings.cpp
  PUBLIC lastseen::api
  PRIVATE external::toml)

add_executable(lastseend logging.cpp main.cpp)
# With the heap of a large site, the C library's allocator takes a quarter of the tracker's time.
# The sanitizers need their own.
if(NOT LASTSEEN_SANITIZERS)
  target_link_libraries(lastseend PRIVATE external::mimalloc)
endif()
target_link_libraries(lastseend PRIVATE CLI11::CLI11 lastseen::settings spdlog::spdlog)
compile_quickly(lastseen_settings lastseend)
