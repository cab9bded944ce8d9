lastseen_library(perception
  SOURCES appearance/color_and_shape.cpp
  PUBLIC lastseen::core)
