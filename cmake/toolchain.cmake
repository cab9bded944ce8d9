set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()
# -O3 costs compile time everywhere and pays only in the pixel loops, whose folders ask for it.
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")
set(CMAKE_CXX_FLAGS_SANITIZED "-O1 -g1")

if(LASTSEEN_SANITIZERS)
  add_compile_options(-fsanitize=${LASTSEEN_SANITIZERS} -fno-sanitize-recover=all -fno-omit-frame-pointer)
  add_link_options(-fsanitize=${LASTSEEN_SANITIZERS})
  # Eigen would otherwise allocate in another way than it does inside PCL, and its own checks slow the tests greatly.
  add_compile_definitions(EIGEN_MALLOC_ALREADY_ALIGNED=1 EIGEN_NO_DEBUG)
  # The sanitizers miss an index that is past the end of a string or a view but inside its allocation.
  add_compile_definitions(_GLIBCXX_ASSERTIONS)
endif()

find_program(CCACHE ccache)
if(CCACHE AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
  set(CMAKE_CXX_COMPILER_LAUNCHER ${CCACHE})
endif()

# Designated initialisers leave fields at their defaults on purpose.
add_compile_options(-Wall -Wextra -Wpedantic -Wshadow=local -Wno-missing-field-initializers)
if(NOT CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  add_compile_options(-Wno-unknown-warning-option)
endif()
if(LASTSEEN_WARNINGS_AS_ERRORS)
  add_compile_options(-Werror)
endif()
add_link_options(LINKER:--as-needed)

# For targets that only pass data on, and so gain nothing from the time that optimising them takes.
function(compile_quickly)
  foreach(target IN LISTS ARGN)
    target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:-Og>)
  endforeach()
endfunction()

# Choose a size that keeps the compiler within 2 GB. Linting, which is mostly reading headers, takes each target whole.
function(compile_in_batches_of size target)
  if(NOT CMAKE_UNITY_BUILD_BATCH_SIZE EQUAL 0)
    set_target_properties(${target} PROPERTIES UNITY_BUILD_BATCH_SIZE ${size})
  endif()
endfunction()

# lastseen_library(name SOURCES patterns... [PUBLIC ...] [PRIVATE ...]) makes the static library lastseen::name.
function(lastseen_library name)
  cmake_parse_arguments(ARG "" "" "SOURCES;PUBLIC;PRIVATE" ${ARGN})
  file(GLOB sources CONFIGURE_DEPENDS ${ARG_SOURCES})
  add_library(lastseen_${name} STATIC ${sources})
  add_library(lastseen::${name} ALIAS lastseen_${name})
  target_include_directories(lastseen_${name} PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}>)
  target_link_libraries(lastseen_${name} PUBLIC ${ARG_PUBLIC} PRIVATE ${ARG_PRIVATE})
endfunction()
