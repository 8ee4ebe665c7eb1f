file(GLOB_RECURSE sources CONFIGURE_DEPENDS cli/*.cpp)
add_executable(tensio ${sources})
target_include_directories(tensio PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(tensio PRIVATE tensio_calibrator tensio_capture tensio_monitor tensio_rig tensio_settings
                      tensio_station tensio_study tensio_workbench PkgConfig::glib)

# Nothing here is hot, and optimising CLI11 alone takes most of a minute.
tensio_optimise(tensio 1)
set_source_files_properties(cli/main.cpp PROPERTIES COMPILE_OPTIONS -O0 SKIP_PRECOMPILE_HEADERS ON)
add_custom_command(TARGET tensio POST_BUILD WORKING_DIRECTORY ${PROJECT_BINARY_DIR}
                   COMMAND tensio --man-page | gzip -9n > tensio.1.gz
                   COMMAND tensio --bash-completion > tensio.bash)

if(TENSIO_TESTS)
  find_package(benchmark REQUIRED)
  add_executable(frame_benchmarks EXCLUDE_FROM_ALL benchmarks/frame_benchmarks.cpp benchmarks/frame_pool.cpp)
  target_include_directories(frame_benchmarks PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
  target_link_libraries(frame_benchmarks PRIVATE tensio_methods tensio_simulate opencv benchmark::benchmark)
  foreach(name accuracy method)
    add_executable(${name}_benchmarks EXCLUDE_FROM_ALL benchmarks/${name}_benchmarks.cpp)
    target_link_libraries(${name}_benchmarks PRIVATE tensio_methods tensio_rheology test_scenes Eigen3::Eigen)
  endforeach()
  add_executable(latency_probe EXCLUDE_FROM_ALL benchmarks/latency_probe.cpp)
  target_link_libraries(latency_probe PRIVATE tensio_bus)
endif()
