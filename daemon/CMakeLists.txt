lastseen_library(settings
  SOURCES settings.cpp
  PUBLIC lastseen::api
  PRIVATE external::toml)

add_executable(lastseend logging.cpp main.cpp)
# With the heap of a large site, the C library's allocator takes a quarter of the tracker's time.
target_link_libraries(lastseend PRIVATE external::mimalloc CLI11::CLI11 lastseen::settings spdlog::spdlog)
