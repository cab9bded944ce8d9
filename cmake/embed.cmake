# embed_text(target name file) gives the target a header "embedded/name.h" that defines the file's text as `name`.
function(embed_text target name file)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${file})
  file(READ ${file} text)
  file(CONFIGURE OUTPUT embedded/${name}.h @ONLY CONTENT
       "#pragma once\n#include <string_view>\ninline constexpr std::string_view ${name} = R\"embedded(@text@)embedded\";\n")
  target_include_directories(${target} SYSTEM PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
endfunction()
