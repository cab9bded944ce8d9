find_package(GTest REQUIRED)
# The system's own Python, since that is where its pytest package goes.
find_program(Python3_EXECUTABLE python3 HINTS /usr/bin REQUIRED)
import_libraries(rapidcheck HEADER rapidcheck.h LIBRARIES rapidcheck)
include(GoogleTest)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_executable(lastseen-tests ${sources})
target_link_libraries(lastseen-tests PRIVATE GTest::gmock_main external::lzf external::opencv_codecs external::rapidcheck lastseen::perception
                      lastseen::settings lastseen::simulator spdlog::spdlog)
target_compile_options(lastseen-tests PRIVATE $<$<CONFIG:Release>:-O1>)
gtest_discover_tests(lastseen-tests DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60 PROPERTIES TIMEOUT 300)

file(GLOB modules CONFIGURE_DEPENDS e2e/test_*.py)
foreach(module IN LISTS modules)
  get_filename_component(name ${module} NAME_WE)
  add_test(NAME e2e.${name} COMMAND ${Python3_EXECUTABLE} -B -m pytest -q -p no:cacheprovider ${module})
  set_tests_properties(e2e.${name} PROPERTIES ENVIRONMENT LASTSEEN_BIN=${CMAKE_RUNTIME_OUTPUT_DIRECTORY} TIMEOUT 600
                       SKIP_REGULAR_EXPRESSION "(^|\n)[0-9]+ skipped in")
endforeach()
