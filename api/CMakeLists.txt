lastseen_library(api
  SOURCES *.cpp */*.cpp
  PUBLIC lastseen::engine
  PRIVATE Boost::headers OpenSSL::SSL Threads::Threads lastseen::net lastseen::pixel_formats spdlog::spdlog)
compile_in_batches_of(40 lastseen_api)
# Asio 1.74 does not notice that newer compilers have coroutines.
target_compile_definitions(lastseen_api PRIVATE BOOST_ASIO_HAS_CO_AWAIT BOOST_ASIO_HAS_STD_COROUTINE)
embed_text(lastseen_api kReplySchemas ${CMAKE_CURRENT_SOURCE_DIR}/render/reply_schemas.json)
embed_text(lastseen_api kRequestSchemas ${CMAKE_CURRENT_SOURCE_DIR}/render/request_schemas.json)
embed_console(lastseen_api ${CMAKE_CURRENT_SOURCE_DIR}/console)
# Asio and Beast are slow to compile, and so build beside the rest.
set_source_files_properties(http/connection.cpp http/server.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
