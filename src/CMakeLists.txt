# In the order of their dependencies: a folder may use only those above it.
tensio_library(common PUBLIC fmt::fmt Threads::Threads PRIVATE PkgConfig::glib PkgConfig::zstd tiny_solver)
set(version_source ${CMAKE_CURRENT_BINARY_DIR}/version.generated.cc)
add_custom_target(version BYPRODUCTS ${version_source} COMMENT "Reading the commit"
                  COMMAND ${CMAKE_COMMAND} -DROOT=${PROJECT_SOURCE_DIR} -DVERSION=${PROJECT_VERSION}
                          -DOUTPUT=${version_source} -P ${PROJECT_SOURCE_DIR}/cmake/write_version.cmake)
target_sources(tensio_common PRIVATE ${version_source})
set_source_files_properties(${version_source} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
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
tensio_library(rheology/series PUBLIC tensio_model)
tensio_library(rheology/waves PUBLIC tensio_rheology_series PRIVATE Eigen3::Eigen)
tensio_library(rheology/bursts PUBLIC tensio_rheology_waves)
tensio_library(rheology/strokes PUBLIC tensio_rheology_series PRIVATE Eigen3::Eigen)
tensio_library(rheology/trends PUBLIC tensio_rheology_series)
tensio_library(rheology PUBLIC tensio_rheology_bursts tensio_rheology_strokes tensio_rheology_trends)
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
tensio_library(host OPTIMISE 1 PUBLIC tensio_common PRIVATE PkgConfig::glib)
configure_file(host/parts_found.h.in host/parts_found.h @ONLY)
target_include_directories(tensio_host PUBLIC ${CMAKE_CURRENT_BINARY_DIR})
tensio_library(devices OPTIMISE 1 PUBLIC tensio_model PRIVATE tensio_host)
tensio_library(devices/pumps OPTIMISE 1 PUBLIC tensio_devices)
tensio_library(devices/thermostats OPTIMISE 1 PUBLIC tensio_devices)
tensio_library(settings OPTIMISE 1 FACES_INPUT PUBLIC tensio_adsorption tensio_control PRIVATE PkgConfig::toml)
tensio_library(events PUBLIC tensio_model tensio_proto)
tensio_library(formats MESSAGES PUBLIC tensio_events tensio_model)
tensio_library(bus FACES_INPUT PUBLIC tensio_events PRIVATE PkgConfig::zeromq)
tensio_library(runfile MESSAGES FACES_INPUT PUBLIC tensio_formats tensio_host PRIVATE PkgConfig::sqlite PkgConfig::glib)
tensio_library(tables MESSAGES FACES_INPUT PUBLIC tensio_events tensio_rheology PRIVATE tensio_runfile PkgConfig::glib optional_xlsx_reader)
tensio_library(capture/stills FACES_INPUT PUBLIC tensio_host tensio_model PRIVATE PkgConfig::png PkgConfig::jpeg PkgConfig::tiff PkgConfig::exif PkgConfig::stb optional_webp)
tensio_library(capture/video FACES_INPUT PUBLIC tensio_capture_stills PRIVATE PkgConfig::gstreamer)
tensio_library(capture/cameras FACES_INPUT PUBLIC tensio_capture_video PRIVATE PkgConfig::gstreamer optional_aravis)
tensio_library(capture OPTIMISE 1 FACES_INPUT PUBLIC tensio_capture_cameras PRIVATE tensio_runfile PkgConfig::gstreamer)

tensio_library(setup OPTIMISE 1 MESSAGES PUBLIC tensio_materials tensio_methods tensio_settings tensio_tables)

# How results are put before people.
tensio_library(present OPTIMISE 1 MESSAGES PUBLIC tensio_calibration tensio_setup tensio_simulate)
tensio_library(present/terminal OPTIMISE 1 MESSAGES PUBLIC tensio_formats tensio_present PRIVATE PkgConfig::glib)
tensio_library(present/digest OPTIMISE 1 MESSAGES PUBLIC tensio_present tensio_runfile)
tensio_library(present/views OPTIMISE 1 MESSAGES PUBLIC tensio_capture_stills tensio_present_digest nlohmann_json::nlohmann_json PRIVATE PkgConfig::glib opencv)
tensio_library(present/report OPTIMISE 1 MESSAGES PUBLIC tensio_present_views PRIVATE PkgConfig::glib)
tensio_library(present/workbook OPTIMISE 1 MESSAGES PUBLIC tensio_present_views PRIVATE optional_xlsx_writer)
tensio_library(present/page OPTIMISE 1 MESSAGES PUBLIC tensio_present_views PRIVATE opencv)
file(GLOB report_files CONFIGURE_DEPENDS present/report/web/*)
tensio_embed(tensio_present_report report_asset ${report_files} ${CHART_JS})

tensio_sources_need(xlsx_writer present/workbook/workbook_file.cpp)
tensio_sources_need(aravis capture/cameras/genicam_camera.cpp capture/cameras/genicam_stream.cpp)
tensio_sources_need(webp capture/stills/webp_codec.cpp)
tensio_sources_need(xlsx_reader tables/workbook.cpp)

add_subdirectory(client)
