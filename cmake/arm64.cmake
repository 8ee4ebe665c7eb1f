# The toolchain of tools/check arm64. The libraries are Debian's, unpacked in the build folder.
set(CMAKE_SYSTEM_NAME Linux)
set(CMAKE_SYSTEM_PROCESSOR aarch64)
set(CMAKE_CXX_COMPILER aarch64-linux-gnu-g++)
set(CMAKE_TRY_COMPILE_PLATFORM_VARIABLES TENSIO_ARM64_ROOT)

set(libraries ${TENSIO_ARM64_ROOT}/usr/lib/aarch64-linux-gnu:${TENSIO_ARM64_ROOT}/lib/aarch64-linux-gnu)
set(CMAKE_FIND_ROOT_PATH ${TENSIO_ARM64_ROOT})
set(CMAKE_FIND_ROOT_PATH_MODE_PROGRAM NEVER)
foreach(kind LIBRARY INCLUDE PACKAGE)
  set(CMAKE_FIND_ROOT_PATH_MODE_${kind} ONLY)
endforeach()
set(ENV{PKG_CONFIG_SYSROOT_DIR} ${TENSIO_ARM64_ROOT})
set(ENV{PKG_CONFIG_LIBDIR} ${TENSIO_ARM64_ROOT}/usr/lib/aarch64-linux-gnu/pkgconfig)
set(CMAKE_EXE_LINKER_FLAGS_INIT "-Wl,-rpath-link,${libraries} -Wl,--allow-shlib-undefined")

# The core of a Raspberry Pi 4, which has NEON and no SVE.
set(CMAKE_CROSSCOMPILING_EMULATOR qemu-aarch64 -cpu cortex-a72 -L /usr/aarch64-linux-gnu -E
    LD_LIBRARY_PATH=${libraries}:${TENSIO_ARM64_ROOT}/usr/lib/aarch64-linux-gnu/blas:${TENSIO_ARM64_ROOT}/usr/lib/aarch64-linux-gnu/lapack)
