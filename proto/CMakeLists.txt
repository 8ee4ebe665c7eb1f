add_library(tensio_proto STATIC tensio/v1/events.proto)
protobuf_generate(TARGET tensio_proto)
target_include_directories(tensio_proto SYSTEM PUBLIC ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(tensio_proto PUBLIC protobuf::libprotobuf)
