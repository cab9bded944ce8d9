lastseen_library(net
  SOURCES *.cpp
  PUBLIC lastseen::core
  PRIVATE CURL::libcurl)
