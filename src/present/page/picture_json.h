#pragma once

#include <cstdint>
#include <string>

#include "present/digest/snapshot.h"

namespace tensio {

// The frame as a JPEG, what to draw on it, and the aids to focus and exposure, for web/picture.js.
std::string picture_json(const Snapshot& snapshot, std::uint64_t serial);

}  // namespace tensio
