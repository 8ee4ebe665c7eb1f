find_package(GTest REQUIRED)
include(GoogleTest)

# Each folder is one unit here too.
file(GLOB sources CONFIGURE_DEPENDS */*.cpp)
foreach(source ${sources})
  cmake_path(GET source PARENT_PATH folder)
  cmake_path(GET folder FILENAME group)
  set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
endforeach()

add_executable(tensio_tests ${sources})
set_target_properties(tensio_tests PROPERTIES UNITY_BUILD_MODE GROUP)
target_compile_options(tensio_tests PRIVATE -O0)
target_include_directories(tensio_tests PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
target_compile_definitions(tensio_tests PRIVATE TENSIO_PROGRAM="$<TARGET_FILE:tensio>")
target_link_libraries(tensio_tests PRIVATE tensio_station tensio_report tensio_simulate
                      PkgConfig::highway PkgConfig::zeromq GTest::gmock_main)
add_dependencies(tensio_tests tensio)
gtest_discover_tests(tensio_tests DISCOVERY_MODE PRE_TEST PROPERTIES TIMEOUT 300)

# The service is tested from outside, through the Python client. Debian's own Python has its packages.
add_library(fake_v4l2 MODULE processes/mocks/fake_v4l2.cpp)
file(GLOB scripts CONFIGURE_DEPENDS processes/test_*.py)
foreach(script ${scripts})
  cmake_path(GET script STEM name)
  add_test(NAME ${name} COMMAND /usr/bin/python3 -B -m pytest -q -p no:cacheprovider ${script})
  set_tests_properties(${name} PROPERTIES TIMEOUT 600 COST 100 ENVIRONMENT TENSIO_BUILD=${PROJECT_BINARY_DIR})
endforeach()
