# In the order of their dependencies: a folder may use only those above it.
tensio_library(common PUBLIC fmt::fmt Threads::Threads PRIVATE PkgConfig::glib PkgConfig::zstd tiny_solver)
set_source_files_properties(common/version.cpp PROPERTIES COMPILE_DEFINITIONS TENSIO_VERSION="${PROJECT_VERSION}")
tensio_library(model PUBLIC tensio_common)
tensio_library(materials PUBLIC tensio_model)

# The physics, which knows nothing of GStreamer, ZeroMQ or Protobuf.
tensio_library(shape PUBLIC tensio_common PRIVATE PkgConfig::highway)
tensio_library(vision PUBLIC tensio_model PRIVATE opencv PkgConfig::highway)
tensio_library(fit PUBLIC tensio_shape tensio_vision PRIVATE tiny_solver PkgConfig::highway)
tensio_library(scene PUBLIC tensio_fit PRIVATE Eigen3::Eigen)
tensio_library(measure PUBLIC tensio_scene PRIVATE Eigen3::Eigen)
tensio_library(methods/curvature PUBLIC tensio_measure PRIVATE Eigen3::Eigen)
tensio_library(methods/energy PUBLIC tensio_measure PRIVATE Eigen3::Eigen)
tensio_library(methods/median PUBLIC tensio_measure PRIVATE Eigen3::Eigen)
tensio_library(methods/plane PUBLIC tensio_measure)
tensio_library(methods PUBLIC tensio_methods_curvature tensio_methods_energy tensio_methods_median tensio_methods_plane)
tensio_library(rheology PUBLIC tensio_model PRIVATE tiny_solver)
tensio_library(adsorption PUBLIC tensio_rheology)
tensio_library(skin PUBLIC tensio_model tensio_shape PRIVATE Eigen3::Eigen)
tensio_library(calibration PUBLIC tensio_measure tensio_rheology PRIVATE Eigen3::Eigen)
tensio_library(control PUBLIC tensio_model PRIVATE Eigen3::Eigen)
tensio_library(simulate PUBLIC tensio_skin PRIVATE opencv)

# Highway includes each of these once for every instruction set.
set_source_files_properties(fit/residual_kernel.cpp shape/blend_kernel.cpp vision/edge_kernel.cpp
                            PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

if(TENSIO_CORE_ONLY)
  return()
endif()

# The world outside.
tensio_library(devices PUBLIC tensio_model)
tensio_library(devices/pumps PUBLIC tensio_devices)
tensio_library(devices/thermostats PUBLIC tensio_devices)
tensio_library(settings PUBLIC tensio_adsorption tensio_control PRIVATE PkgConfig::toml)
tensio_library(events PUBLIC tensio_model tensio_proto)
tensio_library(formats PUBLIC tensio_events tensio_model)
tensio_library(bus PUBLIC tensio_events PRIVATE PkgConfig::zeromq)
tensio_library(runfile PUBLIC tensio_formats PRIVATE PkgConfig::sqlite PkgConfig::glib)
tensio_library(tables PUBLIC tensio_events tensio_rheology PRIVATE tensio_runfile PkgConfig::glib PkgConfig::workbooks)
tensio_library(capture/stills PUBLIC tensio_model PRIVATE PkgConfig::stills)
tensio_library(capture/video PUBLIC tensio_capture_stills PRIVATE PkgConfig::gstreamer)
tensio_library(capture/cameras PUBLIC tensio_capture_video PRIVATE PkgConfig::gstreamer PkgConfig::aravis)
tensio_library(capture PUBLIC tensio_capture_cameras PRIVATE tensio_runfile PkgConfig::gstreamer)

add_subdirectory(client)
