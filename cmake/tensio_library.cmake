# tensio_library(FOLDER [OPTIMISE 1] [MESSAGES] [FACES_INPUT] [PUBLIC targets...] [PRIVATE targets...])
# Makes a target of every source in the folder: tensio_capture_video of capture/video, whose headers
# are included as "capture/video/header.h". tools/check_tree.py holds includes to these links.
#
# For the tests, a folder that FACES_INPUT from outside is compiled a second time, with sanitizers.
# A program that links tensio_checked_input gets those copies in place of the plain ones.
add_library(tensio_checked_input INTERFACE)
if(TENSIO_TESTS AND NOT TENSIO_SANITIZE)
  target_link_options(tensio_checked_input INTERFACE ${address_sanitizers})
endif()

function(tensio_library folder)
  cmake_parse_arguments(PARSE_ARGV 1 given "MESSAGES;FACES_INPUT" OPTIMISE "PUBLIC;PRIVATE")
  string(REPLACE / _ target tensio_${folder})
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  add_library(${target} STATIC ${sources})
  target_include_directories(${target} PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
  target_link_libraries(${target} PUBLIC ${given_PUBLIC} PRIVATE ${given_PRIVATE})
  if(NOT DEFINED given_OPTIMISE)
    set(given_OPTIMISE DEFAULT)
  endif()
  if(given_MESSAGES)
    set(messages MESSAGES)
  endif()
  tensio_optimise(${target} ${given_OPTIMISE} ${messages})

  if(given_FACES_INPUT AND TENSIO_TESTS AND NOT TENSIO_SANITIZE)
    add_library(${target}_checked OBJECT ${sources})
    set_target_properties(${target}_checked PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
    target_include_directories(${target}_checked PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
    target_link_libraries(${target}_checked PRIVATE tensio_proto ${given_PUBLIC} ${given_PRIVATE})
    tensio_optimise(${target}_checked 0 MESSAGES SANITIZERS)
    target_link_libraries(tensio_checked_input INTERFACE $<TARGET_OBJECTS:${target}_checked> ${target})
    add_dependencies(tensio_checked_input ${target}_checked)
  endif()
endfunction()
