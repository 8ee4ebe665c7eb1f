# The one library that is installed. It exports tensio::Client and the messages, and nothing else.
add_library(tensio_client SHARED client.cpp)
set_target_properties(tensio_bus tensio_events tensio_common PROPERTIES POSITION_INDEPENDENT_CODE ON
                      DISABLE_PRECOMPILE_HEADERS ON)
target_compile_options(tensio_common PRIVATE -fno-semantic-interposition)
set_target_properties(tensio_client PROPERTIES EXPORT_NAME client VERSION 1.0.0 SOVERSION 1
                      LINK_DEPENDS ${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
target_include_directories(tensio_client PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}>
                           $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_compile_features(tensio_client INTERFACE cxx_std_17)
target_link_libraries(tensio_client PUBLIC protobuf::libprotobuf PRIVATE tensio_bus)
target_link_options(tensio_client PRIVATE -Wl,--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
