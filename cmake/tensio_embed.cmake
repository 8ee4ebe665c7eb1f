# tensio_embed(TARGET FUNCTION FILE...)
# Puts the files into the program. `std::string_view tensio::FUNCTION(std::string_view name)` gives
# one by its name, or nothing.
function(tensio_embed target function)
  set(data "")
  set(lookup "")
  foreach(file ${ARGN})
    cmake_path(GET file FILENAME name)
    string(MAKE_C_IDENTIFIER "${function}_${name}" symbol)
    string(APPEND data "extern \"C\" const char ${symbol}[], ${symbol}_end[];\n"
           "asm(R\"(.pushsection .rodata\n${symbol}: .incbin \"${file}\"\n${symbol}_end:\n.popsection)\");\n")
    string(APPEND lookup "  if (name == \"${name}\") return {${symbol}, ${symbol}_end};\n")
  endforeach()
  set(source ${CMAKE_CURRENT_BINARY_DIR}/${function}.generated.cc)
  file(CONFIGURE OUTPUT ${source} @ONLY CONTENT "#include <string_view>\n@data@namespace tensio {
std::string_view @function@(std::string_view name) {\n@lookup@  return {};\n}\n}\n")
  target_sources(${target} PRIVATE ${source})
  set_source_files_properties(${source} PROPERTIES OBJECT_DEPENDS "${ARGN}" SKIP_UNITY_BUILD_INCLUSION ON)
endfunction()
