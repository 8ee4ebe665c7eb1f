# tensio_optional(PART PKG_CONFIG_MODULE...)
# Makes the target optional_PART, which links those modules if they are there and PART is not in
# TENSIO_WITHOUT. TENSIO_HAS_PART says which, and src/host/parts.h tells the code.
function(tensio_optional part)
  if(NOT part IN_LIST TENSIO_WITHOUT)
    pkg_check_modules(${part} QUIET IMPORTED_TARGET ${ARGN})
  endif()
  add_library(optional_${part} INTERFACE)
  if(TARGET PkgConfig::${part})
    target_link_libraries(optional_${part} INTERFACE PkgConfig::${part})
    set(TENSIO_HAS_${part} true PARENT_SCOPE)
  else()
    message(NOTICE "tensio: building without ${part}; `tensio --version` says what that leaves out")
    set(TENSIO_HAS_${part} false PARENT_SCOPE)
  endif()
endfunction()

# tensio_sources_need(PART FILE...)
# Leaves the files out of a build without that part.
function(tensio_sources_need part)
  if(NOT TENSIO_HAS_${part})
    set_source_files_properties(${ARGN} PROPERTIES HEADER_FILE_ONLY ON)
  endif()
endfunction()
