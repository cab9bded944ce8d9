lastseen_library(settings
  SOURCES settings.cpp
  PUBLIC lastseen::api
  PRIVATE external::toml)

add_executable(lastseend main.cpp)
target_link_libraries(lastseend PRIVATE CLI11::CLI11 lastseen::settings spdlog::spdlog)
install(TARGETS lastseend)
