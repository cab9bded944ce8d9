set(sources core_targets.cpp format_targets.cpp import_targets.cpp shape_targets.cpp)

# Defined in every build, so that clang-tidy sees it.
add_library(lastseen_fuzz_targets OBJECT EXCLUDE_FROM_ALL driver.cpp ${sources})
target_link_libraries(lastseen_fuzz_targets PUBLIC external::deflate external::lzf external::opencv_codecs
                                                   external::protozero lastseen::import)
if(NOT LASTSEEN_BUILD_FUZZERS)
  return()
endif()

# This reader alone, since its library would bring the networks with it.
add_executable(lastseen-fuzz ../perception/networks/word_pieces.cpp)
target_link_libraries(lastseen-fuzz PRIVATE lastseen_fuzz_targets)
target_link_options(lastseen-fuzz PRIVATE -fsanitize=fuzzer)

set(LASTSEEN_FUZZ_SECONDS 0 CACHE STRING "How long each target explores; 0 for the short run with a fixed seed")
set(work ${CMAKE_CURRENT_BINARY_DIR})
file(MAKE_DIRECTORY ${work}/findings ${work}/scratch)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${sources})
foreach(source IN LISTS sources)
  file(STRINGS ${source} lines REGEX "^FUZZ_TARGET")
  foreach(line IN LISTS lines)
    if(NOT line MATCHES "^FUZZ_TARGET\\(([a-z0-9_]+), ([0-9]+),")
      message(FATAL_ERROR "${source}: write the name and the number of runs on the first line of ${line}")
    endif()
    set(name ${CMAKE_MATCH_1})
    set(extent -seed=1 -runs=${CMAKE_MATCH_2})
    if(LASTSEEN_FUZZ_SECONDS)
      file(MAKE_DIRECTORY ${work}/corpus/${name})
      set(extent -max_total_time=${LASTSEEN_FUZZ_SECONDS} -len_control=0 ${work}/corpus/${name})
    endif()
    add_test(NAME fuzz.${name} COMMAND lastseen-fuzz --target=${name} ${extent} -max_len=8192 -reload=0 -timeout=20
                                       -verbosity=0 -print_final_stats=1 -artifact_prefix=${work}/findings/${name}-)
    math(EXPR timeout "${LASTSEEN_FUZZ_SECONDS} + 300")
    set_tests_properties(fuzz.${name} PROPERTIES ENVIRONMENT TMPDIR=${work}/scratch TIMEOUT ${timeout})
  endforeach()
endforeach()
