# tensio_optimise(TARGET 0|1|DEFAULT)
# Sets how hard a target is optimised. A third of a unit's time goes on the standard headers, so
# those are compiled once for each level. Not under ccache, which then could keep nothing, nor in the
# build that looks for missing includes.
function(tensio_optimise target level)
  if(NOT level STREQUAL "DEFAULT")
    set(option -O${level})
  endif()
  target_compile_options(${target} PRIVATE ${option})
  if(CCACHE OR NOT TENSIO_UNITY)
    return()
  endif()
  set(headers tensio_headers_${level})
  if(NOT TARGET ${headers})
    file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/empty.cc CONTENT "")
    add_library(${headers} OBJECT EXCLUDE_FROM_ALL ${PROJECT_BINARY_DIR}/empty.cc)
    set_target_properties(${headers} PROPERTIES UNITY_BUILD OFF)
    target_compile_options(${headers} PRIVATE ${option})
    target_link_libraries(${headers} PRIVATE fmt::fmt)
    target_precompile_headers(${headers} PRIVATE <algorithm> <array> <chrono> <cmath> <complex> <deque> <filesystem>
                              <fstream> <functional> <map> <memory> <mutex> <numeric> <optional> <random> <set>
                              <span> <string> <thread> <vector> <fmt/format.h>)
  endif()
  target_precompile_headers(${target} REUSE_FROM ${headers})
endfunction()
