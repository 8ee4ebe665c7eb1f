# tensio_library(NAME [PUBLIC targets...] [PRIVATE targets...])
# Makes the target tensio_NAME of every source in the folder NAME, included as "NAME/header.h".
function(tensio_library name)
  cmake_parse_arguments(PARSE_ARGV 1 links "" "" "PUBLIC;PRIVATE")
  file(GLOB sources CONFIGURE_DEPENDS ${name}/*.cpp)
  add_library(tensio_${name} STATIC ${sources})
  target_include_directories(tensio_${name} PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
  target_link_libraries(tensio_${name} PUBLIC ${links_PUBLIC} PRIVATE ${links_PRIVATE})
endfunction()
