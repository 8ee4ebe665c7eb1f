#include "vision/convex_arcs.h"

#include <algorithm>
#include <cmath>

#include "common/numbers.h"

namespace tensio {
namespace {

constexpr double kLeastLinkFacing = 0.85;  // cosine of 32 degrees: more is a corner
constexpr std::size_t kFewestEdgels = 10;
constexpr double kLeastTurnRad = to_radians(22);

// The normal has to swing back this far to end an arc. Noise swings it by a few degrees.
constexpr double kReversalRad = to_radians(14);

// Cut from both ends, which takes with it any straight run, such as the needle.
constexpr double kTrimRad = to_radians(4);

using Chain = std::vector<const Edgel*>;

// The nearest edgel that continues the edge forward (+1) or backward (-1), or -1.
int neighbour_of(const EdgeMap& map, const Edgel& edgel, double way) {
  const Vec2 tangent = way * perpendicular(edgel.brighter);
  int nearest = -1;
  double least = 3.0 * map.cell_px();
  for (int reach = 1; reach <= 2 && nearest < 0; ++reach) {
    for (int row = edgel.row - reach; row <= edgel.row + reach; ++row) {
      for (int column = edgel.column - reach; column <= edgel.column + reach; ++column) {
        const int index = map.index_at(column, row);
        if (index < 0) continue;
        const Edgel& other = map.edgels()[index];
        const double ahead = dot(other.position - edgel.position, tangent);
        const double aside = std::abs(dot(other.position - edgel.position, edgel.brighter));
        if (ahead > aside && ahead + aside < least &&
            dot(other.brighter, edgel.brighter) > kLeastLinkFacing) {
          least = ahead + aside;
          nearest = index;
        }
      }
    }
  }
  return nearest;
}

std::vector<Chain> link_chains(const EdgeMap& map) {
  const std::vector<Edgel>& edgels = map.edgels();
  std::vector<bool> taken(edgels.size());
  std::vector<Chain> chains;
  Chain chain;
  for (std::size_t seed = 0; seed < edgels.size(); ++seed) {
    if (taken[seed]) continue;
    taken[seed] = true;
    chain.assign(1, &edgels[seed]);
    for (const double way : {-1.0, 1.0}) {
      std::reverse(chain.begin(), chain.end());
      for (int next = neighbour_of(map, edgels[seed], way); next >= 0 && !taken[next];
           next = neighbour_of(map, edgels[next], way)) {
        taken[next] = true;
        chain.push_back(&edgels[next]);
      }
    }
    if (chain.size() >= kFewestEdgels) chains.push_back(chain);
  }
  return chains;
}

std::vector<double> unwrapped_angles(const Chain& chain) {
  std::vector<double> angles(chain.size());
  for (std::size_t i = 1; i < chain.size(); ++i) {
    angles[i] = angles[i - 1] + std::asin(cross(chain[i - 1]->brighter, chain[i]->brighter));
  }
  return angles;
}

// `sense` is +1 for arcs along which the angle rises: those are dark inside.
void collect_arcs(const Chain& chain, const std::vector<double>& angles, float sense,
                  std::vector<ConvexArc>& arcs) {
  const auto angle = [&](std::size_t i) { return sense * angles[i]; };
  std::size_t low = 0;
  std::size_t high = 0;
  for (std::size_t i = 1; i <= chain.size(); ++i) {
    if (i < chain.size() && angle(i) > angle(high) - kReversalRad) {
      if (angle(i) > angle(high)) high = i;
      if (angle(i) < angle(low)) low = high = i;
      continue;
    }
    const double turn_rad = angle(high) - angle(low);
    if (turn_rad >= kLeastTurnRad) {
      std::size_t first = low;
      std::size_t last = high;
      while (angle(first + 1) < angle(low) + kTrimRad) ++first;
      while (angle(last - 1) > angle(high) - kTrimRad) --last;
      if (last + 1 >= first + kFewestEdgels) {
        const auto begin = chain.begin() + static_cast<std::ptrdiff_t>(first);
        arcs.push_back(
            {Chain(begin, begin + static_cast<std::ptrdiff_t>(last + 1 - first)), sense, turn_rad});
      }
    }
    low = high = i;
  }
}

double promise_of(const ConvexArc& arc) {
  const double contrast = arc.edgels[arc.edgels.size() / 2]->contrast;
  return static_cast<double>(arc.edgels.size()) * std::sqrt(std::min(arc.turn_rad, kPi) * contrast);
}

}  // namespace

std::vector<ConvexArc> find_convex_arcs(const EdgeMap& map, std::size_t most) {
  std::vector<ConvexArc> arcs;
  for (const Chain& chain : link_chains(map)) {
    const std::vector<double> angles = unwrapped_angles(chain);
    for (const float sense : {1.0F, -1.0F}) collect_arcs(chain, angles, sense, arcs);
  }
  std::stable_sort(arcs.begin(), arcs.end(), [](const ConvexArc& a, const ConvexArc& b) {
    return promise_of(a) > promise_of(b);
  });
  if (arcs.size() > most) arcs.resize(most);
  return arcs;
}

}  // namespace tensio
