#pragma once

#include <string>

namespace tensio {

// "tensio 1.2.3 (commit 1a2b3c4)". The commit ends in "-modified" if files had been changed since.
// The build writes the definition, in cmake/write_version.cmake.
std::string program_version();

}  // namespace tensio
