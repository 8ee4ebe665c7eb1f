# tensio_library(FOLDER [PUBLIC targets...] [PRIVATE targets...])
# Makes a target of every source in the folder: tensio_capture_video of capture/video, whose headers
# are included as "capture/video/header.h". tools/check_tree.py holds includes to these links.
function(tensio_library folder)
  cmake_parse_arguments(PARSE_ARGV 1 links "" "" "PUBLIC;PRIVATE")
  string(REPLACE / _ target tensio_${folder})
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  add_library(${target} STATIC ${sources})
  target_include_directories(${target} PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
  target_link_libraries(${target} PUBLIC ${links_PUBLIC} PRIVATE ${links_PRIVATE})
endfunction()
