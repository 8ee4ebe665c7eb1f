if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

# Designated initialisers leave members at their defaults on purpose. The last option lets
# `#pragma omp simd` vectorise a loop, and brings no library.
add_compile_options(-Wall -Wextra -Wno-missing-field-initializers -fno-math-errno -fopenmp-simd)
# Some libraries bring this, and all units that share compiled headers have to agree on it.
add_compile_options(-pthread)
if(TENSIO_WERROR)
  add_compile_options(-Werror)
endif()

# Left out: checks of pointers that AddressSanitizer mostly repeats, and of the scope of each of
# Eigen's temporaries. Together they would double the time of the build and of the tests.
set(address_sanitizers -fsanitize=address,undefined -fno-sanitize-recover=all -fno-sanitize-address-use-after-scope
    -fno-sanitize=null,vptr,pointer-overflow,object-size,alignment)
if(TENSIO_SANITIZE STREQUAL "address")
  set(sanitizers ${address_sanitizers})
  add_compile_definitions(_GLIBCXX_ASSERTIONS)
elseif(TENSIO_SANITIZE STREQUAL "thread")
  set(sanitizers -fsanitize=thread)
  # With this macro Protobuf's headers lay out a map otherwise than its installed library does.
  add_compile_options(-U__SANITIZE_THREAD__)
elseif(TENSIO_SANITIZE)
  message(FATAL_ERROR "TENSIO_SANITIZE has to be address or thread, not '${TENSIO_SANITIZE}'")
endif()
if(TENSIO_FUZZ)
  list(APPEND sanitizers -fsanitize=fuzzer-no-link)
endif()
if(sanitizers)
  # Line numbers are enough for a report, and more optimising would double the time of the build.
  set(CMAKE_CXX_FLAGS_RELEASE "-O1 -g1 -DNDEBUG -fno-omit-frame-pointer")
  # With this GCC fuses multiplications and additions as in a release, and so gives the same numbers.
  add_compile_options(${sanitizers} $<$<CXX_COMPILER_ID:GNU>:-fexpensive-optimizations>)
  add_link_options(${sanitizers})
endif()

# Highway picks the instruction set at run time. SSSE3 would add a build for no machine in use. The
# kernels keep vectors in structures, which SVE's cannot be, so Arm has NEON.
add_compile_definitions("HWY_DISABLED_TARGETS=(HWY_SSSE3|HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128)")
if(CMAKE_SYSTEM_PROCESSOR STREQUAL "aarch64")
  # Every such processor has NEON. Highway would choose it at run time only beside the AES
  # instructions, which a Raspberry Pi 4 lacks, and this is its one switch for not choosing.
  add_compile_definitions(TOOLCHAIN_MISS_SYS_AUXV_H)
  # These notes are about linking with code from before GCC 10.
  add_compile_options(-Wno-psabi)
endif()

# Each shared library that is loaded costs start-up time.
add_link_options(-Wl,--as-needed)

find_program(CCACHE ccache)
if(CCACHE)
  set(CMAKE_CXX_COMPILER_LAUNCHER ${CCACHE})
endif()

# Each target is compiled and linted as one unit, since most of that time goes on the same headers.
# So even private names have to be unique within their folder.
set(CMAKE_UNITY_BUILD ${TENSIO_UNITY})
set(CMAKE_UNITY_BUILD_BATCH_SIZE 0)
