find_package(GTest REQUIRED)
set(LASTSEEN_TEST_PYTHON ${PROJECT_SOURCE_DIR}/build/venv/bin/python
    CACHE FILEPATH "A Python with tools/python and all its extras installed, as `./run setup` makes")
import_libraries(rapidcheck HEADER rapidcheck.h LIBRARIES rapidcheck)
include(GoogleTest)

# Under a sanitizer, every wait may be this many times as long.
set(patience 1)
if(LASTSEEN_SANITIZERS)
  set(patience 10)
endif()
math(EXPR unit_timeout "300 * ${patience}")
math(EXPR module_timeout "1200 * ${patience}")

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
list(FILTER sources EXCLUDE REGEX "/(faults|e2e/released)/")
add_library(lastseen-faults MODULE faults/injector.cpp)
set_target_properties(lastseen-faults PROPERTIES PREFIX "" LIBRARY_OUTPUT_DIRECTORY ${CMAKE_RUNTIME_OUTPUT_DIRECTORY})
target_compile_options(lastseen-faults PRIVATE -fno-sanitize=all)
add_executable(lastseen-tests ${sources})
target_link_libraries(lastseen-tests PRIVATE GTest::gmock_main external::lzf external::opencv_codecs external::rapidcheck lastseen::perception
                      lastseen::motion
                      lastseen::settings lastseen::simulator spdlog::spdlog)
target_compile_definitions(lastseen-tests PRIVATE LASTSEEN_TESTS_DIR="${CMAKE_CURRENT_SOURCE_DIR}")
target_compile_options(lastseen-tests PRIVATE $<$<CONFIG:Release>:-O1>)
gtest_discover_tests(lastseen-tests DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60 PROPERTIES TIMEOUT ${unit_timeout})

file(GLOB modules CONFIGURE_DEPENDS e2e/test_*.py python/test_*.py)
foreach(module IN LISTS modules)
  get_filename_component(name ${module} NAME_WE)
  get_filename_component(folder ${module} DIRECTORY)
  get_filename_component(suite ${folder} NAME)
  add_test(NAME ${suite}.${name} COMMAND ${LASTSEEN_TEST_PYTHON} -B -m pytest -q -p no:cacheprovider
                                         --disable-plugin-autoload ${module})
  set_tests_properties(${suite}.${name} PROPERTIES TIMEOUT ${module_timeout}
                       ENVIRONMENT "LASTSEEN_BIN=${CMAKE_RUNTIME_OUTPUT_DIRECTORY};LASTSEEN_PATIENCE=${patience}"
                       SKIP_REGULAR_EXPRESSION "(^|\n)[0-9]+ skipped in")
endforeach()
