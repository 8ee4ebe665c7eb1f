#pragma once

#include <string>

#include "present/digest/snapshot.h"

namespace tensio {

// An SVG file of the drop and its surroundings, with the fit and a scale bar. Without a scale, the
// bar is in pixels.
std::string drop_figure(const Snapshot& snapshot);

}  // namespace tensio
