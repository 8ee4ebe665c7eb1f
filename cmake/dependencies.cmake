# Finds the libraries. Whatever is missing is named in one message, by its Debian package, which
# tools/packages.txt lists too.
set(missing_packages "")

# need(FOUND_VARIABLE PACKAGE)
macro(need found package)
  if(NOT ${found})
    list(APPEND missing_packages ${package})
  endif()
endmacro()

# need_module(NAME MODULE PACKAGE): makes the target PkgConfig::NAME.
macro(need_module name module package)
  pkg_check_modules(${name} QUIET IMPORTED_TARGET ${module})
  need(${name}_FOUND ${package})
endmacro()

macro(stop_if_a_package_is_missing)
  if(missing_packages)
    list(JOIN missing_packages " " names)
    message(FATAL_ERROR "tensio needs these Debian packages, or your system's for the same libraries:\n  ${names}\n")
  endif()
endmacro()

find_package(PkgConfig QUIET)
need(PKG_CONFIG_FOUND pkgconf)
stop_if_a_package_is_missing()

find_package(Threads REQUIRED)
find_package(fmt QUIET)
need(fmt_FOUND libfmt-dev)
need_module(glib glib-2.0>=2.72 libglib2.0-dev)
need_module(zstd libzstd libzstd-dev)
need_module(highway libhwy libhwy-dev)

# Eigen 3.4 and 5 both do, and each would refuse a request for the other's version.
find_package(Eigen3 QUIET NO_MODULE)
need(Eigen3_FOUND libeigen3-dev)

# Ceres' TinySolver is a header, so the library with its BLAS and SuiteSparse is not loaded.
find_path(CERES_INCLUDE_DIR ceres/tiny_solver.h)
need(CERES_INCLUDE_DIR libceres-dev)

# OpenCV's own CMake files come only with the package of all its modules.
find_path(OPENCV_INCLUDE_DIR opencv2/imgproc.hpp PATH_SUFFIXES opencv4 opencv5)
find_library(OPENCV_CORE opencv_core)
find_library(OPENCV_IMGPROC opencv_imgproc)
need(OPENCV_IMGPROC libopencv-imgproc-dev)

if(NOT TENSIO_CORE_ONLY)
  # From version 22 on, only Protobuf's own CMake files know the Abseil libraries that it needs.
  find_package(Protobuf QUIET CONFIG)
  if(NOT Protobuf_FOUND)
    find_package(Protobuf QUIET MODULE)
  endif()
  need(Protobuf_FOUND libprotobuf-dev)
  if(NOT TARGET protobuf::protoc)
    list(APPEND missing_packages protobuf-compiler)
  endif()
  find_package(nlohmann_json QUIET)
  need(nlohmann_json_FOUND nlohmann-json3-dev)
  find_path(CLI11_INCLUDE_DIR CLI/CLI.hpp)
  need(CLI11_INCLUDE_DIR libcli11-dev)
  find_path(CPPZMQ_INCLUDE_DIR zmq.hpp)
  need(CPPZMQ_INCLUDE_DIR cppzmq-dev)
  need_module(gstreamer "gstreamer-1.0>=1.20;gstreamer-app-1.0;gstreamer-video-1.0" libgstreamer-plugins-base1.0-dev)
  need_module(png libpng libpng-dev)
  need_module(jpeg libturbojpeg libturbojpeg0-dev)
  need_module(tiff libtiff-4>=4.5 libtiff-dev)
  need_module(exif libexif libexif-dev)
  need_module(stb stb libstb-dev)
  need_module(sqlite sqlite3 libsqlite3-dev)
  need_module(microhttpd libmicrohttpd>=0.9.75 libmicrohttpd-dev)
  need_module(toml tomlplusplus libtomlplusplus-dev)
  need_module(zeromq libzmq libzmq3-dev)

  # Chart.js 3 or 4 goes into the program and into every report, so that neither needs a network.
  find_file(CHART_JS NAMES chart.umd.min.js chart.umd.js chart.min.js
            PATHS /usr/share/javascript /usr/share/nodejs /usr/lib/node_modules PATH_SUFFIXES chart.js chart.js/dist)
  need(CHART_JS libjs-chart.js)

  tensio_optional(aravis aravis-0.8)
  tensio_optional(webp libwebp)
  tensio_optional(xlsx_reader minizip pugixml)
  tensio_optional(xlsx_writer xlsxwriter)
endif()
stop_if_a_package_is_missing()

add_library(tiny_solver INTERFACE)
target_include_directories(tiny_solver SYSTEM INTERFACE ${CERES_INCLUDE_DIR})
target_link_libraries(tiny_solver INTERFACE Eigen3::Eigen)

add_library(opencv INTERFACE)
target_include_directories(opencv SYSTEM INTERFACE ${OPENCV_INCLUDE_DIR})
target_link_libraries(opencv INTERFACE ${OPENCV_IMGPROC} ${OPENCV_CORE})
