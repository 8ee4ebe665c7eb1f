// Finds a calibration target: a square grid of dots, of lines, or a chessboard. It may run off the
// picture, and its size need not be known.
#pragma once

#include <vector>

#include "model/image.h"

namespace tensio {

struct GridPoint {
  Vec2 pixel;    // the centre of a dot or cell
  Vec2 lattice;  // its place in the target, in pitches, up to a turn and a shift
};

// The points of a grid target, or none if the picture shows no such grid.
std::vector<GridPoint> find_grid(const ImageView& image);

}  // namespace tensio
