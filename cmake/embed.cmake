# embed_text(target name file) gives the target a header "embedded/name.h" that defines the file's text as `name`.
function(embed_text target name file)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${file})
  file(READ ${file} text)
  file(CONFIGURE OUTPUT embedded/${name}.h @ONLY CONTENT
       "#pragma once\n#include <string_view>\ninline constexpr std::string_view ${name} = R\"embedded(@text@)embedded\";\n")
  target_include_directories(${target} SYSTEM PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
endfunction()

# embed_console(target folder) compiles the folder's pages, styles and scripts into the target, as api/console/files.h says.
function(embed_console target folder)
  file(GLOB_RECURSE names CONFIGURE_DEPENDS RELATIVE ${folder} ${folder}/*.css ${folder}/*.html ${folder}/*.js ${folder}/*.svg)
  set(entries "")
  foreach(name IN LISTS names)
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${folder}/${name})
    file(READ ${folder}/${name} text)
    string(APPEND entries "{\"${name}\", R\"embedded(${text})embedded\"},\n")
  endforeach()
  file(CONFIGURE OUTPUT console_files.cpp @ONLY CONTENT [[
#include "api/console/files.h"
const std::map<std::string, std::string_view>& lastseen::console_files() {
  static const std::map<std::string, std::string_view> kFiles{@entries@};
  return kFiles;
}
]])
  target_sources(${target} PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/console_files.cpp)
  set_source_files_properties(${CMAKE_CURRENT_BINARY_DIR}/console_files.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
endfunction()
