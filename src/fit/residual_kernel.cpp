#include "fit/residual_kernel.h"

#include <algorithm>
#include <span>

#include "shape/quick_search.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "fit/residual_kernel.cpp"
#include <hwy/foreach_target.h>  // must precede highway.h

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace tensio::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

using Tag = hn::CappedTag<float, OutlinePoints::kPadding>;
using IntTag = hn::RebindToSigned<Tag>;
using V = hn::Vec<Tag>;

// A point keeps its node until its foot is this many node spacings away. Above one half, so that a
// point midway between two nodes does not send the search back and forth.
constexpr float kFarthestFoot = 0.75F;

// Near the centre of curvature every direction is nearest; this keeps the division tame there.
constexpr float kLeastArcRatio = 0.25F;

HWY_INLINE V all(double value) { return hn::Set(Tag(), static_cast<float>(value)); }
HWY_INLINE double sum(V lanes) { return hn::GetLane(hn::SumOfLanes(Tag(), lanes)); }

// Reads each lane's node from a channel. Neighbouring points lie within a few nodes, and then one
// load and a shuffle do the work of a gather at a quarter of its cost.
class Picker {
 public:
  HWY_INLINE explicit Picker(V node) : nodes_(hn::ConvertTo(IntTag(), node)) {
    const auto lowest = hn::MinOfLanes(IntTag(), nodes_);
    const auto last_lane = hn::Set(IntTag(), static_cast<std::int32_t>(hn::Lanes(Tag()) - 1));
    first_ = hn::GetLane(lowest);
    close_ = hn::AllFalse(IntTag(), nodes_ - lowest > last_lane);
    lanes_ = hn::Min(nodes_ - lowest, last_lane);
  }

  HWY_INLINE V operator()(const ProfileNodes::Channel& channel) const {
    if (!close_) return hn::GatherIndex(Tag(), channel.data(), nodes_);
    return hn::TableLookupLanes(hn::LoadU(Tag(), channel.data() + first_),
                                hn::IndicesFromVec(Tag(), lanes_));
  }

 private:
  hn::Vec<IntTag> nodes_, lanes_;
  std::int32_t first_;
  bool close_;
};

HWY_INLINE V whole_node(V node) {
  return hn::Min(hn::Max(hn::Round(node), all(0)), all(kProfileIntervals));
}

// A point against the parabola that osculates the profile at a node (the paper's "parabolic
// approximation"), in the units of the profile.
struct Foot {
  V cos, sin, curvature, shift, shift_step;
  V arc;       // from the node to the foot
  V distance;  // outward
};

HWY_INLINE Foot foot_at(const ProfileNodes& nodes, V node, V x, V z) {
  const Picker pick(node);
  Foot foot{pick(nodes.cos),
            pick(nodes.sin),
            pick(nodes.curvature),
            pick(nodes.shift),
            pick(nodes.shift_step),
            x,
            x};
  const V dx = x - pick(nodes.x);
  const V dz = z - pick(nodes.z);
  const V along = hn::MulAdd(dx, foot.cos, dz * foot.sin);  // the paper's eq. 10
  const V out = hn::NegMulAdd(dz, foot.cos, dx * foot.sin);
  foot.arc = along / hn::Max(hn::MulAdd(foot.curvature, out, all(1)), all(kLeastArcRatio));
  foot.distance = hn::MulAdd(all(0.5) * foot.curvature * along, foot.arc, out);
  return foot;
}

HWY_INLINE auto strays(const Foot& foot, V node) {
  const V ahead = foot.arc * all(kProfileIntervals);
  return hn::And(hn::Abs(ahead) > all(kFarthestFoot), whole_node(node + ahead) != node);
}

// The guess is nearly always right, or one jump away. The quick search settles the rest.
HWY_INLINE Foot find_foot(const ProfileNodes& nodes, V& node, V x, V z) {
  Foot foot = foot_at(nodes, node, x, z);
  auto astray = strays(foot, node);
  if (hn::AllFalse(Tag(), astray)) return foot;
  node =
      hn::IfThenElse(astray, whole_node(hn::MulAdd(foot.arc, all(kProfileIntervals), node)), node);
  foot = foot_at(nodes, node, x, z);
  astray = strays(foot, node);
  if (hn::AllFalse(Tag(), astray)) return foot;

  alignas(64) std::array<std::array<float, OutlinePoints::kPadding>, 3> lanes{};
  auto& [xs, zs, found] = lanes;
  hn::Store(x, Tag(), xs.data());
  hn::Store(z, Tag(), zs.data());
  hn::Store(hn::IfThenElse(astray, all(-1), node), Tag(), found.data());
  for (std::size_t lane = 0; lane < hn::Lanes(Tag()); ++lane) {
    if (found[lane] < 0) found[lane] = static_cast<float>(nearest_node(nodes, xs[lane], zs[lane]));
  }
  node = hn::Load(Tag(), found.data());
  return foot_at(nodes, node, x, z);
}

// A vector of points' distances from the profile, and their derivatives by the unknowns.
struct Distances {
  V px;
  float* slopes;
  V precision;
  V pull;  // the weight in the normal equations

  [[nodiscard]] HWY_INLINE V slope(int unknown) const {
    return hn::LoadU(Tag(), slopes + unknown * hn::Lanes(Tag()));
  }
  HWY_INLINE void set_slope(int unknown, V value) const {
    hn::StoreU(value, Tag(), slopes + unknown * hn::Lanes(Tag()));
  }
};

class Placement {
 public:
  HWY_INLINE explicit Placement(const DropOutline& outline)
      : nodes_(outline.nodes()),
        size_(all(outline.pose().size_px)),
        per_size_(all(1 / outline.pose().size_px)),
        across_x_(all(outline.across().x)),
        across_y_(all(outline.across().y)) {
    // The apex in two floats, or its rounding would move every point the same way.
    const Vec2 apex = outline.pose().apex_px;
    const auto x = static_cast<float>(apex.x), y = static_cast<float>(apex.y);
    apex_x_ = all(x), apex_y_ = all(y), rest_x_ = all(apex.x - x), rest_y_ = all(apex.y - y);
  }

  HWY_INLINE void measure(const OutlinePoints::Columns<float>& columns, std::size_t first,
                          Distances& distances) const {
    const V dx = hn::LoadU(Tag(), columns.x + first) - apex_x_ - rest_x_;
    const V dy = hn::LoadU(Tag(), columns.y + first) - apex_y_ - rest_y_;
    const V signed_x = hn::MulAdd(dx, across_x_, dy * across_y_) * per_size_;
    const V z = hn::NegMulAdd(dy, across_x_, dx * across_y_) * per_size_;
    V node = whole_node(hn::LoadU(Tag(), columns.node + first));
    const Foot foot = find_foot(nodes_, node, hn::Abs(signed_x), z);
    distances.px = foot.distance * size_;
    distances.slopes = columns.slopes + kUnknowns * first;
    distances.precision = hn::LoadU(Tag(), columns.precision + first);
    hn::StoreU(node, Tag(), columns.node + first);
    hn::StoreU(distances.px, Tag(), columns.residual_px + first);

    const V turn = foot.curvature * foot.arc;
    const V normal_x = hn::MulAdd(turn, foot.cos, foot.sin) * hn::CopySign(all(1), signed_x);
    const V normal_z = turn * foot.sin - foot.cos;
    const V shift = hn::MulAdd(foot.shift_step, foot.arc * all(kProfileIntervals), foot.shift);
    distances.set_slope(kApexX, hn::Neg(hn::MulAdd(normal_x, across_x_, normal_z * across_y_)));
    distances.set_slope(kApexY, hn::NegMulAdd(normal_x, across_y_, normal_z * across_x_));
    distances.set_slope(kLogSize,
                        size_ * (foot.distance - hn::MulAdd(signed_x, normal_x, z * normal_z)));
    distances.set_slope(kShapeIndex, hn::Neg(size_ * shift));
    distances.set_slope(kAxisAngle, size_ * hn::NegMulAdd(normal_x, z, normal_z * signed_x));
  }

 private:
  const ProfileNodes& nodes_;
  V size_, per_size_, across_x_, across_y_, apex_x_, apex_y_, rest_x_, rest_y_;
};

// Each loop keeps few enough sums for the registers.
class Totals {
 public:
  HWY_INLINE explicit Totals(double cutoff) : cutoff_(cutoff) {
    for (auto& row : products_) {
      for (V& product : row) product = all(0);
    }
  }

  HWY_INLINE void add(std::span<Distances> block) {
    weigh(block);
    add_rows<0, 3>(block);
    add_rows<3, kUnknowns>(block);
  }

  [[nodiscard]] HWY_INLINE NormalEquations equations() const {
    NormalEquations equations{.cost = sum(loss_) * cutoff_ * cutoff_ / 3,
                              .squares = sum(squares_),
                              .weight = sum(weights_),
                              .inliers = sum(inliers_),
                              .inlier_squares_px2 = sum(inlier_squares_)};
    for (int i = 0; i < kUnknowns; ++i) {
      equations.gradient[i] = sum(products_[i][kUnknowns]);
      for (int j = 0; j <= i; ++j)
        equations.hessian[i][j] = equations.hessian[j][i] = sum(products_[i][j]);
    }
    return equations;
  }

 private:
  HWY_INLINE void weigh(std::span<Distances> block) {
    const V per_square = all(1 / (cutoff_ * cutoff_));
    for (Distances& points : block) {
      const V r = points.px * points.precision;
      const V share = hn::Min(r * r * per_square, all(1));
      const V room = all(1) - share;
      const auto inlier = hn::And(room > all(0), points.precision > all(0));
      const V w = hn::IfThenElseZero(inlier, room * room);
      // 1 - room^3, in the form that keeps its digits for small residuals.
      loss_ = hn::MulAdd(share, all(1) + hn::MulAdd(room, room, room), loss_);
      squares_ = hn::MulAdd(w * r, r, squares_);
      weights_ += w;
      inliers_ += hn::IfThenElseZero(inlier, all(1));
      inlier_squares_ += hn::IfThenElseZero(inlier, points.px * points.px);
      points.pull = w * points.precision * points.precision;
    }
  }

  template <int kFirst, int kEnd>
  HWY_INLINE void add_rows(std::span<const Distances> block) {
    for (const Distances& points : block) {
#pragma GCC unroll 5
      for (int i = kFirst; i < kEnd; ++i) {
        const V weighted = points.pull * points.slope(i);
        products_[i][kUnknowns] = hn::MulAdd(weighted, points.px, products_[i][kUnknowns]);
#pragma GCC unroll 5
        for (int j = 0; j <= i; ++j)
          products_[i][j] = hn::MulAdd(weighted, points.slope(j), products_[i][j]);
      }
    }
  }

  double cutoff_;
  V products_[kUnknowns][kUnknowns + 1];  // the gradient is the last column
  V loss_ = all(0), squares_ = all(0), weights_ = all(0), inliers_ = all(0),
    inlier_squares_ = all(0);
};

}  // namespace

NormalEquations accumulate(const DropOutline& outline, double cutoff, OutlinePoints& points,
                           int one_in) {
  const auto columns = points.columns();
  const Placement placement(outline);
  Totals totals(cutoff);
  // The runs are as long with any instruction set, so that all choose the same points.
  const std::size_t passed_over = (one_in - 1) * OutlinePoints::kPadding;
  const auto next = [&](std::size_t first) {
    return first % OutlinePoints::kPadding == 0 ? first + passed_over : first;
  };
  std::array<Distances, 16> block;
  for (std::size_t first = 0; first < points.size();) {
    std::size_t count = 0;
    for (; count < block.size() && first < points.size(); first = next(first + hn::Lanes(Tag())))
      placement.measure(columns, first, block[count++]);
    totals.add({block.data(), count});
  }
  return totals.equations();
}

void extrapolate(const std::array<double, kUnknowns>& change, OutlinePoints& points) {
  const auto columns = points.columns();
  const std::array<double, kUnknowns> by = change;  // so that no store can alter it
  const float* slopes = columns.slopes;
  for (std::size_t first = 0; first < points.size(); first += hn::Lanes(Tag())) {
    V residual_px = hn::LoadU(Tag(), columns.residual_px + first);
    for (int k = 0; k < kUnknowns; ++k, slopes += hn::Lanes(Tag()))
      residual_px = hn::MulAdd(hn::LoadU(Tag(), slopes), all(by[k]), residual_px);
    hn::StoreU(residual_px, Tag(), columns.residual_px + first);
  }
}

// Copies whole vectors of edges, and says how many edges that was.
std::size_t copy_edges(std::span<const EdgePoint> edges, float roughness_px2,
                       std::array<float*, 4> columns) {
  const auto [xs, ys, precisions, nodes] = columns;
  const std::size_t lanes = hn::Lanes(Tag());
  std::size_t first = 0;
  for (; first + lanes <= edges.size(); first += lanes) {
    // Members 0 and 4 of each edge in turn, then 1 and 5, 2 and 6, and 3 and 7.
    alignas(64) std::array<std::array<float, 2 * OutlinePoints::kPadding>, 4> pairs;
    for (std::size_t half = 0; half < 2; ++half) {
      V a, b, c, d;
      hn::LoadInterleaved4(Tag(), reinterpret_cast<const float*>(&edges[first]) + 4 * half * lanes,
                           a, b, c, d);
      hn::Store(a, Tag(), pairs[0].data() + half * lanes);
      hn::Store(b, Tag(), pairs[1].data() + half * lanes);
      hn::Store(c, Tag(), pairs[2].data() + half * lanes);
      hn::Store(d, Tag(), pairs[3].data() + half * lanes);
    }
    V x, y, weight, tag, unused;
    hn::LoadInterleaved2(Tag(), pairs[0].data(), x, unused);
    hn::LoadInterleaved2(Tag(), pairs[1].data(), y, unused);
    hn::LoadInterleaved2(Tag(), pairs[2].data(), weight, unused);
    hn::LoadInterleaved2(Tag(), pairs[3].data(), unused, tag);
    hn::StoreU(x, Tag(), xs + first);
    hn::StoreU(y, Tag(), ys + first);
    hn::StoreU(hn::Sqrt(weight / hn::MulAdd(weight, all(roughness_px2), all(1))), Tag(),
               precisions + first);
    hn::StoreU(hn::Abs(tag), Tag(), nodes + first);
  }
  return first;
}

RunSums accumulate_run(const OutlinePoints& points, std::size_t first, std::size_t end,
                       double cutoff) {
  const auto columns = points.columns();
  V count = all(0), residuals = count, squares = count, weights = count, pulls = count,
    nodes = count;
  for (; first < end; first += hn::Lanes(Tag())) {
    const V precision = hn::LoadU(Tag(), columns.precision + first);
    const V any_px = hn::LoadU(Tag(), columns.residual_px + first);
    const V miss = any_px * precision * all(1 / cutoff);
    const V room = hn::NegMulAdd(miss, miss, all(1));
    const auto inlier =
        hn::And(hn::FirstN(Tag(), end - first), hn::And(room > all(0), precision > all(0)));
    const V residual_px = hn::IfThenElseZero(inlier, any_px);
    const V weight = hn::IfThenElseZero(inlier, (precision * room) * (precision * room));
    count += hn::IfThenElseZero(inlier, all(1));
    residuals += residual_px;
    squares = hn::MulAdd(residual_px, residual_px, squares);
    weights += weight;
    pulls = hn::MulAdd(weight, residual_px, pulls);
    nodes = hn::MulAdd(weight, hn::LoadU(Tag(), columns.node + first), nodes);
  }
  const auto total = [](V lanes) HWY_ATTR { return hn::GetLane(hn::SumOfLanes(Tag(), lanes)); };
  return {total(count),   total(residuals), total(squares),
          total(weights), total(pulls),     total(nodes)};
}

}  // namespace tensio::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace tensio {

HWY_EXPORT(accumulate);
HWY_EXPORT(accumulate_run);
HWY_EXPORT(copy_edges);
HWY_EXPORT(extrapolate);

void OutlinePoints::take(std::span<const EdgePoint> edges, float roughness_px2) {
  resize(edges.size());
  const std::size_t copied = HWY_DYNAMIC_DISPATCH(copy_edges)(
      edges, roughness_px2, {x_.data(), y_.data(), precision_.data(), node_.data()});
  for (std::size_t i = copied; i < edges.size(); ++i) {
    const EdgePoint& edge = edges[i];
    set(i, edge.x, edge.y, std::sqrt(edge.weight / (1 + edge.weight * roughness_px2)),
        std::abs(edge.tag));
  }
}

void OutlinePoints::reserve(std::size_t count) {
  for (auto* column : {&x_, &y_, &precision_, &node_, &residual_px_})
    column->reserve(count + kPadding);
  slopes_.reserve(kUnknowns * (count + kPadding));
}

void OutlinePoints::resize(std::size_t count) {
  count_ = count;
  if (count + kPadding <= x_.size()) return;
  for (auto* column : {&x_, &y_, &precision_, &node_, &residual_px_})
    column->resize(count + kPadding);
  slopes_.resize(kUnknowns * (count + kPadding));
}

NormalEquations evaluate_residuals(const DropOutline& outline, double cutoff, OutlinePoints& points,
                                   int one_in) {
  // On the apex the padding is at its node, so it never costs a search.
  const Vec2 apex = outline.pose().apex_px;
  for (std::size_t i = 0; i < OutlinePoints::kPadding; ++i) {
    points.set(points.size() + i, static_cast<float>(apex.x), static_cast<float>(apex.y), 0, 0);
  }
  return HWY_DYNAMIC_DISPATCH(accumulate)(outline, cutoff, points, one_in);
}

void extrapolate_residuals(const std::array<double, kUnknowns>& change, OutlinePoints& points) {
  HWY_DYNAMIC_DISPATCH(extrapolate)(change, points);
}

RunSums sum_run(const OutlinePoints& points, std::size_t first, std::size_t end, double cutoff) {
  return HWY_DYNAMIC_DISPATCH(accumulate_run)(points, first, end, cutoff);
}

}  // namespace tensio
#endif
