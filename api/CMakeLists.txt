lastseen_library(api
  SOURCES access.cpp admin_routes.cpp advice_routes.cpp alert_routes.cpp clip_routes.cpp connection.cpp
          console_routes.cpp correction_routes.cpp event_routes.cpp floor_plan_routes.cpp handlers.cpp http.cpp
          insight_routes.cpp location_routes.cpp metrics.cpp object_routes.cpp openapi.cpp resources.cpp router.cpp
          routes.cpp search_routes.cpp server.cpp server_options.cpp shape_routes.cpp status_routes.cpp
          sweep_routes.cpp token_routes.cpp view_routes.cpp watcher.cpp webhook_delivery.cpp
  PUBLIC lastseen::engine
  PRIVATE Boost::headers CURL::libcurl OpenSSL::SSL Threads::Threads spdlog::spdlog)
set_target_properties(lastseen_api PROPERTIES UNITY_BUILD_BATCH_SIZE 30)
# Asio 1.74 does not notice that newer compilers have coroutines.
target_compile_definitions(lastseen_api PRIVATE BOOST_ASIO_HAS_CO_AWAIT BOOST_ASIO_HAS_STD_COROUTINE)
embed_text(lastseen_api kReplySchemas ${CMAKE_CURRENT_SOURCE_DIR}/reply_schemas.json)
embed_text(lastseen_api kRequestSchemas ${CMAKE_CURRENT_SOURCE_DIR}/request_schemas.json)
embed_console(lastseen_api ${CMAKE_CURRENT_SOURCE_DIR}/console)
# Asio and Beast are slow to compile, and so build beside the rest.
set_source_files_properties(connection.cpp server.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
