# The folders here mirror those of src/, services/ and tools/.
find_package(GTest REQUIRED)
include(GoogleTest)

# The benchmarks use these scenes too.
add_library(test_scenes STATIC support/films.cpp support/scenes.cpp support/true_skin.cpp)
target_include_directories(test_scenes PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
tensio_optimise(test_scenes 1)
target_link_libraries(test_scenes PUBLIC tensio_methods tensio_rheology tensio_simulate GTest::gtest)

if(TENSIO_CORE_ONLY)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS *_test.cpp)
  list(FILTER sources INCLUDE REGEX "/tests/(shape|vision|fit|scene|measure|methods|calibration|simulate|skin|rheology|adsorption|control)/")
  add_executable(core_tests ${sources} support/allocations.cpp)
  set_source_files_properties(support/allocations.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
  tensio_optimise(core_tests 1)
  target_link_libraries(core_tests PRIVATE tensio_adsorption tensio_calibration tensio_control test_scenes
                        PkgConfig::highway GTest::gmock_main)
  gtest_discover_tests(core_tests DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60 PROPERTIES TIMEOUT 3600)
  return()
endif()

add_library(test_support OBJECT support/allocations.cpp support/process.cpp support/scratch.cpp)
tensio_optimise(test_support 0 MESSAGES)
target_compile_definitions(test_support PUBLIC TENSIO_PROGRAM="${PROJECT_BINARY_DIR}/tensio"
                           TENSIO_ROOT="${PROJECT_SOURCE_DIR}")
target_link_libraries(test_support PUBLIC tensio_capture_stills tensio_events test_scenes GTest::gmock_main)

# Sources that include the same heavy headers are compiled as one unit.
function(add_test_program name label)
  add_executable(${name} ${ARGN})
  set_target_properties(${name} PROPERTIES UNITY_BUILD_MODE GROUP)
  tensio_optimise(${name} 0 MESSAGES)
  gtest_discover_tests(${name} DISCOVERY_MODE PRE_TEST PROPERTIES TIMEOUT 900 LABELS ${label})
endfunction()

# Unit tests call the libraries. Those of the readers of outside input are a program of their own,
# in which those readers have sanitizers. The others run the program or the firmware.
file(GLOB_RECURSE unit_sources CONFIGURE_DEPENDS *_test.cpp)
file(GLOB program_sources CONFIGURE_DEPENDS cli/*_test.cpp capture/video/*_test.cpp devices/*/*_test.cpp)
list(REMOVE_ITEM unit_sources ${program_sources})
set(input_sources ${unit_sources})
set(input_folders "/tests/(tables|bus|capture|settings|events|formats)/")
list(FILTER input_sources INCLUDE REGEX ${input_folders})
list(FILTER unit_sources EXCLUDE REGEX ${input_folders})
set_source_files_properties(${input_sources} PROPERTIES UNITY_GROUP input)
foreach(source ${unit_sources})
  set(group services)
  if(source MATCHES "/tests/(shape|vision|fit|scene|measure|methods|calibration|simulate|skin)/")
    set(group pictures)
  endif()
  set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
endforeach()
set_source_files_properties(${program_sources} PROPERTIES UNITY_GROUP program)

add_library(emulated_devices STATIC support/emulated_line.cpp support/emulated_pumps.cpp support/emulated_thermostats.cpp)
target_include_directories(emulated_devices PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
tensio_optimise(emulated_devices 1)
target_link_libraries(emulated_devices PUBLIC tensio_devices_pumps tensio_devices_thermostats)

add_test_program(unit_tests unit ${unit_sources})
target_link_libraries(unit_tests PRIVATE test_support emulated_devices tensio_present_terminal tensio_workbench
                      PkgConfig::highway PkgConfig::zeromq)

add_test_program(input_tests input ${input_sources})
target_link_libraries(input_tests PRIVATE tensio_checked_input test_support tensio_bus tensio_capture tensio_present_terminal
                      tensio_settings tensio_tables)

add_test_program(program_tests program ${program_sources})
pkg_check_modules(simavr REQUIRED IMPORTED_TARGET simavr)
target_link_libraries(program_tests PRIVATE test_support emulated_devices tensio_capture tensio_devices_thermostats
                      PkgConfig::simavr PkgConfig::zeromq)
target_compile_definitions(program_tests PRIVATE TENSIO_FIRMWARE="${PROJECT_BINARY_DIR}/tensio-heater.hex")
add_dependencies(program_tests firmware tensio)

# The service is tested from outside, through the Python client. Debian's own Python has its packages.
add_library(fake_v4l2 MODULE processes/mocks/fake_v4l2.cpp)
add_library(gstlibcamera MODULE processes/mocks/fake_libcamerasrc.cpp)
target_link_libraries(gstlibcamera PRIVATE PkgConfig::gstreamer)
set_target_properties(gstlibcamera PROPERTIES LIBRARY_OUTPUT_DIRECTORY fake_plugins)
file(GLOB scripts CONFIGURE_DEPENDS processes/test_*.py)
foreach(script ${scripts})
  cmake_path(GET script STEM name)
  add_test(NAME ${name} COMMAND /usr/bin/python3 -B -m pytest -q -p no:cacheprovider ${script})
  set_tests_properties(${name} PROPERTIES TIMEOUT 1800 COST 100 LABELS process
                       ENVIRONMENT TENSIO_BUILD=${PROJECT_BINARY_DIR})
endforeach()
# The longest start first, or one of them would end the run with the other cores idle.
set_tests_properties(test_workbench_story test_stopping test_dosing test_rehearse PROPERTIES COST 200)
# These give it bad input, so they get the program whose readers have sanitizers. GStreamer's own
# leaks would fail every run.
set_property(TEST test_routes test_tables APPEND PROPERTY ENVIRONMENT TENSIO_PROGRAM_NAME=tensio_checked
             ASAN_OPTIONS=detect_leaks=0)

# Without libFuzzer this is only compiled, so that it keeps up with the readers.
add_library(fuzz_readers OBJECT fuzz/readers.cpp)
tensio_optimise(fuzz_readers 0 MESSAGES)
target_link_libraries(fuzz_readers PUBLIC tensio_bus tensio_present_terminal tensio_runfile tensio_settings tensio_tables)
if(TENSIO_FUZZ)
  foreach(reader table run_file request programme)
    add_executable(fuzz_${reader})
    target_link_libraries(fuzz_${reader} PRIVATE fuzz_readers -fsanitize=fuzzer
                          -Wl,--defsym=LLVMFuzzerTestOneInput=fuzz_${reader})
  endforeach()
endif()
