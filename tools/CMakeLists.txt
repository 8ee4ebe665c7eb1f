file(GLOB_RECURSE sources CONFIGURE_DEPENDS cli/*.cpp)
add_library(tensio_cli OBJECT ${sources})
target_include_directories(tensio_cli PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(tensio_cli PUBLIC tensio_present_terminal tensio_workbench PkgConfig::glib)
tensio_optimise(tensio_cli 1 MESSAGES)

add_executable(tensio)
target_link_libraries(tensio PRIVATE tensio_cli)
add_custom_command(TARGET tensio POST_BUILD WORKING_DIRECTORY ${PROJECT_BINARY_DIR}
                   COMMAND tensio --man-page | gzip -9n > tensio.1.gz
                   COMMAND tensio --bash-completion > tensio.bash)

if(TENSIO_TESTS)
  add_executable(tensio_checked)
  target_link_libraries(tensio_checked PRIVATE tensio_checked_input tensio_cli)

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
