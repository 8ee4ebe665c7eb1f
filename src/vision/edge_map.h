// Every edge of a shrunken picture, to a fraction of a cell. It is only for finding the drop: what
// is measured comes from the full picture.
#pragma once

#include <vector>

#include "model/image.h"
#include "model/lens.h"
#include "vision/edge_style.h"

namespace tensio {

struct Edgel {
  Vec2 position;   // ideal coordinates
  Vec2 brighter;   // unit normal
  float contrast;  // grey levels, if the edge is sharp on the scale of a cell
  int column;      // its cell
  int row;
};

// The cell size that shrinks a picture to about 300 x 300.
int coarsest_cell_px(const Region& bounds);

// A guess at the style of an edge that has only been seen on a map.
EdgeStyle first_style(float polarity, float contrast, int cell_px);

class EdgeMap {
 public:
  // A cell is `cell_px` pixels square.
  EdgeMap(const ImageView& image, const Lens& lens, int cell_px);

  [[nodiscard]] const std::vector<Edgel>& edgels() const { return edgels_; }
  [[nodiscard]] int cell_px() const { return cell_px_; }
  [[nodiscard]] bool covers(Vec2 position) const;

  // The index of the edgel in a cell, or -1.
  [[nodiscard]] int index_at(int column, int row) const {
    const bool inside = column >= 0 && column < columns_ && row >= 0 && row < rows_;
    return inside ? index_[static_cast<std::size_t>(row) * columns_ + column] : -1;
  }

  // The edgel nearest to `position` along the normal `brighter` that faces the same way, if any.
  [[nodiscard]] const Edgel* find(Vec2 position, Vec2 brighter, double reach_px) const;

 private:
  [[nodiscard]] Vec2 cell_of(Vec2 position) const;

  Lens lens_;
  Region bounds_;
  int cell_px_;
  int columns_;
  int rows_;
  std::vector<int> index_;
  std::vector<Edgel> edgels_;
};

}  // namespace tensio
