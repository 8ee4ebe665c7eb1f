# `cmake --install`, and the Debian package that tools/package makes.
include(CMakePackageConfigHelpers)

set(config_folder ${CMAKE_INSTALL_LIBDIR}/cmake/tensio)
install(TARGETS tensio)
install(TARGETS tensio_client EXPORT tensio-targets)
install(EXPORT tensio-targets NAMESPACE tensio:: DESTINATION ${config_folder})
write_basic_package_version_file(tensio-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES tensio-config.cmake ${CMAKE_CURRENT_BINARY_DIR}/tensio-config-version.cmake
        DESTINATION ${config_folder})
install(DIRECTORY ${PROJECT_SOURCE_DIR}/src/client/tensio ${PROJECT_BINARY_DIR}/proto/tensio
                  ${PROJECT_SOURCE_DIR}/proto/tensio
        TYPE INCLUDE FILES_MATCHING PATTERN *.h PATTERN *.proto)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/tools/python/tensio DESTINATION lib/python3/dist-packages
        PATTERN __pycache__ EXCLUDE)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/docs ${PROJECT_SOURCE_DIR}/examples TYPE DOC)
install(FILES ${PROJECT_SOURCE_DIR}/README.md ${PROJECT_SOURCE_DIR}/CONTRIBUTING.md TYPE DOC)
install(FILES tensio.desktop DESTINATION ${CMAKE_INSTALL_DATADIR}/applications)
install(FILES ${PROJECT_SOURCE_DIR}/services/monitor/web/icon.svg RENAME tensio.svg
        DESTINATION ${CMAKE_INSTALL_DATADIR}/icons/hicolor/scalable/apps)
install(FILES ${PROJECT_BINARY_DIR}/tensio.1.gz DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES ${PROJECT_BINARY_DIR}/tensio.bash RENAME tensio
        DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
install(FILES sysusers.conf DESTINATION lib/sysusers.d RENAME tensio.conf)
install(DIRECTORY etc/ DESTINATION ${CMAKE_INSTALL_DATADIR}/tensio/etc)

function(install_unit name command settings restart access description)
  configure_file(unit.service.in ${name}.service @ONLY)
  install(FILES ${CMAKE_CURRENT_BINARY_DIR}/${name}.service DESTINATION lib/systemd/system)
endfunction()

# GStreamer's converters compile their own code, so memory has to be both writable and executable.
set(cameras "SupplementaryGroups=video plugdev dialout\nDevicePolicy=closed\nDeviceAllow=char-video4linux rw
DeviceAllow=char-usb_device rw\nDeviceAllow=char-ttyUSB rw\nDeviceAllow=char-ttyS rw\nDeviceAllow=char-ttyACM rw")
set(no_devices "PrivateDevices=yes\nMemoryDenyWriteExecute=yes")
install_unit(tensio serve tensio.toml on-failure ${cameras} "Oscillating-drop tensiometer")
install_unit(tensio-tracker tracker tensio.toml on-failure ${cameras} "Tensiometer, tracker only")
install_unit(tensio-rheometer rheometer rheometer.toml on-failure ${no_devices} "Tensiometer, rheometer only")
install_unit(tensio-recorder recorder recorder.toml always ${no_devices} "Tensiometer, recorder only")

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The tensio project")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "real-time oscillating-drop tensiometer")
set(CPACK_PACKAGE_DESCRIPTION "Measures surface tension and the dilational modulus from pictures of
a drop or bubble, live or from a video. With it come systemd units, and
clients for Python and C++.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)

# Libraries are found from the binaries. GStreamer's plug-ins and ffmpeg are only loaded or run.
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS_POLICY ">=")
string(JOIN ", " CPACK_DEBIAN_PACKAGE_DEPENDS ffmpeg gstreamer1.0-libav gstreamer1.0-plugins-bad
       gstreamer1.0-plugins-base gstreamer1.0-plugins-good gstreamer1.0-plugins-ugly)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "python3-pandas, python3-protobuf, python3-zmq, xdg-utils")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "gstreamer1.0-libcamera, libprotobuf-dev, parallel")
file(GLOB CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA debian/*)
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
include(CPack)
