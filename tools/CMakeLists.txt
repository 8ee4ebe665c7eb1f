file(GLOB sources CONFIGURE_DEPENDS cli/*.cpp)
add_executable(tensio ${sources})
target_include_directories(tensio PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
target_compile_definitions(tensio PRIVATE TENSIO_VERSION="${PROJECT_VERSION}")
target_link_libraries(tensio PRIVATE tensio_tracker tensio_rheometer tensio_store tensio_simulate)

# Nothing here is hot, and optimising CLI11 alone takes most of a minute.
target_compile_options(tensio PRIVATE -O1)
set_source_files_properties(cli/main.cpp PROPERTIES COMPILE_OPTIONS -O0)
