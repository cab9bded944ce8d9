lastseen_library(api
  SOURCES access.cpp advice_routes.cpp correction_routes.cpp floor_plan_routes.cpp handlers.cpp http.cpp
          location_routes.cpp object_routes.cpp openapi.cpp resources.cpp router.cpp routes.cpp
          search_routes.cpp server.cpp server_options.cpp sweep_routes.cpp
  PUBLIC lastseen::engine
  PRIVATE Boost::headers Threads::Threads spdlog::spdlog)
# Asio 1.74 does not notice that newer compilers have coroutines.
target_compile_definitions(lastseen_api PRIVATE BOOST_ASIO_HAS_CO_AWAIT BOOST_ASIO_HAS_STD_COROUTINE)
embed_text(lastseen_api kReplySchemas ${CMAKE_CURRENT_SOURCE_DIR}/reply_schemas.json)
embed_text(lastseen_api kRequestSchemas ${CMAKE_CURRENT_SOURCE_DIR}/request_schemas.json)
# Beast is slow to compile, and so builds beside the rest.
set_source_files_properties(server.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
