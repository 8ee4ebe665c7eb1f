tensio_library(common PUBLIC fmt::fmt Threads::Threads PRIVATE PkgConfig::glib tiny_solver)

# These four know nothing of GStreamer, ZeroMQ or Protobuf.
tensio_library(shape PUBLIC tensio_common)
tensio_library(vision PUBLIC tensio_common PRIVATE opencv PkgConfig::highway)
tensio_library(fit PUBLIC tensio_shape tensio_vision PRIVATE tiny_solver PkgConfig::highway)
tensio_library(rheology PUBLIC tensio_common PRIVATE tiny_solver)

tensio_library(capture PUBLIC tensio_vision PRIVATE PkgConfig::gstreamer PkgConfig::stills)
tensio_library(bus PUBLIC tensio_common tensio_proto PRIVATE PkgConfig::zeromq)
tensio_library(store PUBLIC tensio_bus tensio_rheology tensio_vision PRIVATE PkgConfig::toml PkgConfig::glib)
tensio_library(simulate PUBLIC tensio_shape tensio_vision PRIVATE opencv)
