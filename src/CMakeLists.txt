tensio_library(common PUBLIC fmt::fmt Threads::Threads PRIVATE PkgConfig::glib PkgConfig::zstd tiny_solver)
set_source_files_properties(common/version.cpp PROPERTIES COMPILE_DEFINITIONS TENSIO_VERSION="${PROJECT_VERSION}")

# These four know nothing of GStreamer, ZeroMQ or Protobuf.
tensio_library(shape PUBLIC tensio_common)
tensio_library(vision PUBLIC tensio_common PRIVATE opencv PkgConfig::highway)
tensio_library(fit PUBLIC tensio_shape tensio_vision PRIVATE tiny_solver PkgConfig::highway)
tensio_library(rheology PUBLIC tensio_common PRIVATE tiny_solver)

# Highway includes each of these once for every instruction set.
set_source_files_properties(fit/residual_kernel.cpp vision/edge_kernel.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

tensio_library(dosing PUBLIC tensio_common PRIVATE Eigen3::Eigen)
tensio_library(capture PUBLIC tensio_vision PRIVATE PkgConfig::gstreamer PkgConfig::stills PkgConfig::aravis)
tensio_library(bus PUBLIC tensio_common tensio_proto PRIVATE PkgConfig::zeromq)
tensio_library(store PUBLIC tensio_bus tensio_capture tensio_dosing tensio_rheology PRIVATE PkgConfig::sqlite PkgConfig::toml PkgConfig::glib)
tensio_library(simulate PUBLIC tensio_shape tensio_vision PRIVATE opencv)

add_subdirectory(client)
