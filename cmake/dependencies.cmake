# All from Debian 12; tools/packages.txt names the packages.
find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)
find_package(Eigen3 3.4 REQUIRED NO_MODULE)
find_package(fmt REQUIRED)

pkg_check_modules(glib REQUIRED IMPORTED_TARGET glib-2.0)
pkg_check_modules(zstd REQUIRED IMPORTED_TARGET libzstd)
pkg_check_modules(highway REQUIRED IMPORTED_TARGET libhwy)

# Ceres' TinySolver is a header, so the library with its BLAS and SuiteSparse is not loaded.
find_path(CERES_INCLUDE_DIR ceres/tiny_solver.h REQUIRED)
add_library(tiny_solver INTERFACE)
target_include_directories(tiny_solver SYSTEM INTERFACE ${CERES_INCLUDE_DIR})
target_link_libraries(tiny_solver INTERFACE Eigen3::Eigen)

# OpenCV's own CMake files come only with the package of all its modules.
find_path(OPENCV_INCLUDE_DIR opencv2/imgproc.hpp PATH_SUFFIXES opencv4 REQUIRED)
find_library(OPENCV_CORE opencv_core REQUIRED)
find_library(OPENCV_IMGPROC opencv_imgproc REQUIRED)
add_library(opencv INTERFACE)
target_include_directories(opencv SYSTEM INTERFACE ${OPENCV_INCLUDE_DIR})
target_link_libraries(opencv INTERFACE ${OPENCV_IMGPROC} ${OPENCV_CORE})

if(TENSIO_CORE_ONLY)
  return()
endif()

find_package(Protobuf REQUIRED)
find_package(nlohmann_json REQUIRED)
pkg_check_modules(gstreamer REQUIRED IMPORTED_TARGET gstreamer-1.0>=1.20 gstreamer-app-1.0 gstreamer-video-1.0)
pkg_check_modules(stills REQUIRED IMPORTED_TARGET libpng libturbojpeg libtiff-4>=4.5 libexif libwebp stb)
pkg_check_modules(aravis REQUIRED IMPORTED_TARGET aravis-0.8)
pkg_check_modules(sqlite REQUIRED IMPORTED_TARGET sqlite3)
pkg_check_modules(httplib REQUIRED IMPORTED_TARGET cpp-httplib)
pkg_check_modules(toml REQUIRED IMPORTED_TARGET tomlplusplus)
pkg_check_modules(workbooks REQUIRED IMPORTED_TARGET minizip pugixml)
pkg_check_modules(xlsxwriter REQUIRED IMPORTED_TARGET xlsxwriter)
pkg_check_modules(zeromq REQUIRED IMPORTED_TARGET libzmq)
# It goes into the program and into every report, so that neither needs a network.
find_file(CHART_JS chart.min.js PATHS /usr/share/javascript/chart.js REQUIRED)
