#pragma once

#include <string>

namespace tensio {

// "tensio 1.2.3"
std::string program_version();

}  // namespace tensio
