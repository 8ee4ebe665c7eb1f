# In the order of their dependencies: a folder may use only those above it, and src/.
tensio_library(tracker PUBLIC tensio_adsorption tensio_formats tensio_methods tensio_tables PRIVATE tensio_capture_stills tensio_settings opencv)
tensio_library(rheometer PUBLIC tensio_adsorption tensio_bus tensio_skin PRIVATE tensio_formats tensio_settings)
tensio_library(doser PUBLIC tensio_control tensio_devices_pumps tensio_events PRIVATE tensio_settings tensio_shape)
tensio_library(thermostat PUBLIC tensio_control tensio_devices_thermostats tensio_events PRIVATE tensio_capture_stills)
tensio_library(pipeline PUBLIC tensio_tracker tensio_rheometer tensio_doser tensio_thermostat)
tensio_library(calibrator PUBLIC tensio_calibration tensio_tracker PRIVATE tensio_capture)
tensio_library(rig PUBLIC tensio_devices_pumps tensio_devices_thermostats tensio_simulate tensio_tracker)
tensio_library(recorder PUBLIC tensio_bus tensio_runfile)
tensio_library(station PUBLIC tensio_pipeline tensio_recorder PRIVATE tensio_capture tensio_settings)
tensio_library(report PUBLIC tensio_capture_stills tensio_formats tensio_tracker nlohmann_json::nlohmann_json PRIVATE PkgConfig::glib)
tensio_library(monitor PUBLIC tensio_bus tensio_report PRIVATE PkgConfig::httplib PkgConfig::zeromq opencv)

# None of these works on every frame's pixels, and optimising them fully takes a minute.
foreach(folder thermostat calibrator station report monitor)
  target_compile_options(tensio_${folder} PRIVATE -O1)
endforeach()

file(GLOB report_files CONFIGURE_DEPENDS report/web/*.js report/web/*.css)
tensio_embed(tensio_report report_asset ${report_files} ${CHART_JS})
file(GLOB monitor_files CONFIGURE_DEPENDS monitor/web/*)
tensio_embed(tensio_monitor monitor_asset ${monitor_files})
