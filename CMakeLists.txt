cmake_minimum_required(VERSION 3.25)
project(tensio VERSION 0.1.0 LANGUAGES CXX)

option(TENSIO_TESTS "Build the tests" OFF)
option(TENSIO_WERROR "Treat warnings as errors" OFF)

include(cmake/compiler.cmake)
include(cmake/dependencies.cmake)
include(cmake/tensio_library.cmake)

add_subdirectory(proto)
add_subdirectory(src)
add_subdirectory(services)
add_subdirectory(tools)
if(TENSIO_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
