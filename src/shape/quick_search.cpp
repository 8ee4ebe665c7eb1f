#include "shape/quick_search.h"

#include <algorithm>
#include <limits>

namespace tensio {
namespace {

// The last node in [first, last] for which `holds`, which is true up to some node and false after.
template <typename Predicate>
int bisect(int first, int last, const Predicate& holds) {
  while (first < last) {
    const int middle = (first + last + 1) / 2;
    if (holds(middle)) {
      first = middle;
    } else {
      last = middle - 1;
    }
  }
  return first;
}

// The first node after `from` where the outline turns from widening to narrowing, or back.
int next_critical_node(const ProfileNodes& nodes, int from) {
  constexpr int kStride = 8;  // only picks the pieces to search, so it need not be exact
  const bool widening = nodes.cos[from] > 0;
  int node = from;
  while (node < kProfileIntervals && (nodes.cos[node] > 0) == widening) node += kStride;
  return std::min(node, kProfileIntervals);
}

}  // namespace

int nearest_node(const ProfileNodes& nodes, float x, float z) {
  const auto lies_ahead = [&](int k) {
    return (x - nodes.x[k]) * nodes.cos[k] + (z - nodes.z[k]) * nodes.sin[k] > 0;
  };
  int nearest = 0;
  float least = std::numeric_limits<float>::infinity();
  for (int first = 0; first < kProfileIntervals;) {
    const int last = next_critical_node(nodes, first);
    const int before = bisect(first, last, lies_ahead);
    for (const int k : {before, std::min(before + 1, last)}) {
      const float distance =
          (x - nodes.x[k]) * (x - nodes.x[k]) + (z - nodes.z[k]) * (z - nodes.z[k]);
      if (distance < least) {
        least = distance;
        nearest = k;
      }
    }
    first = last;
  }
  return nearest;
}

}  // namespace tensio
