file(GLOB sources CONFIGURE_DEPENDS cli/*.cpp)
add_executable(tensio ${sources})
target_include_directories(tensio PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(tensio PRIVATE tensio_station tensio_monitor tensio_simulate)

# Nothing here is hot, and optimising CLI11 alone takes most of a minute.
target_compile_options(tensio PRIVATE -O1)
set_source_files_properties(cli/main.cpp PROPERTIES COMPILE_OPTIONS -O0)

if(TENSIO_TESTS)
  find_package(benchmark REQUIRED)
  add_executable(frame_benchmarks benchmarks/frame_benchmarks.cpp benchmarks/frame_pool.cpp)
  target_include_directories(frame_benchmarks PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
  target_link_libraries(frame_benchmarks PRIVATE tensio_fit tensio_simulate opencv benchmark::benchmark)
  add_executable(latency_probe benchmarks/latency_probe.cpp)
  target_link_libraries(latency_probe PRIVATE tensio_bus)
endif()
