# tensio_optimise(TARGET 0|1|DEFAULT [MESSAGES])
# Sets how hard a target is optimised. Level 0 is for tests alone: the linker keeps one copy of each
# inline function, so an unoptimised folder would slow the optimised ones too.
#
# Much of a unit's time goes on the standard headers and on those of the MESSAGES, so these are
# compiled once for each level. Not under ccache, which then could keep nothing, nor in the build that
# looks for missing includes.
function(tensio_optimise target level)
  cmake_parse_arguments(PARSE_ARGV 2 with "MESSAGES;SANITIZERS" "" "")
  set(options "")
  if(NOT level STREQUAL "DEFAULT")
    list(APPEND options -O${level})
  endif()
  set(headers tensio_headers_${level})
  if(with_SANITIZERS)
    list(APPEND options ${address_sanitizers} -g1 -D_GLIBCXX_ASSERTIONS)
    string(APPEND headers _checked)
  endif()
  if(with_MESSAGES)
    string(APPEND headers _messages)
  endif()
  target_compile_options(${target} PRIVATE ${options})
  if(CCACHE OR NOT TENSIO_UNITY)
    return()
  endif()
  if(NOT TARGET ${headers})
    file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/empty.cc CONTENT "")
    add_library(${headers} OBJECT EXCLUDE_FROM_ALL ${PROJECT_BINARY_DIR}/empty.cc)
    set_target_properties(${headers} PROPERTIES UNITY_BUILD OFF)
    target_compile_options(${headers} PRIVATE ${options})
    target_link_libraries(${headers} PRIVATE fmt::fmt)
    target_precompile_headers(${headers} PRIVATE <algorithm> <array> <chrono> <cmath> <complex> <deque> <filesystem>
                              <fstream> <functional> <future> <map> <memory> <mutex> <numeric> <optional> <random>
                              <set> <span> <string> <thread> <vector> <fmt/format.h>)
    if(with_MESSAGES)
      target_link_libraries(${headers} PRIVATE tensio_proto)
      target_precompile_headers(${headers} PRIVATE <tensio/v1/control.pb.h>)
    endif()
  endif()
  target_precompile_headers(${target} REUSE_FROM ${headers})
endfunction()
