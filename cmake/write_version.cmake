# Run at each build, as `cmake -DROOT=... -DVERSION=... -DOUTPUT=... -P`. It touches OUTPUT only when
# the commit has changed. `git archive` fills in commit.txt, so an archive knows its commit too.
file(STRINGS ${ROOT}/cmake/commit.txt commit REGEX "^[0-9a-f]+$")
if(EXISTS ${ROOT}/.git)
  execute_process(COMMAND git -C ${ROOT} describe --always --abbrev=7 --exclude=* --dirty=-modified
                  OUTPUT_VARIABLE commit OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
endif()
if(commit STREQUAL "")
  set(commit unknown)
endif()
file(CONFIGURE OUTPUT ${OUTPUT} @ONLY CONTENT [[
#include "common/version.h"
std::string tensio::program_version() { return "tensio @VERSION@ (commit @commit@)"; }
]])
