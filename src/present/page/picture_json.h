#pragma once

#include <cstdint>
#include <string>

#include "present/digest/snapshot.h"

namespace tensio {

// For web/picture.js: the frame as a JPEG, what to draw on it, and what helps to set focus and
// exposure.
std::string picture_json(const Snapshot& snapshot, std::uint64_t serial);

}  // namespace tensio
