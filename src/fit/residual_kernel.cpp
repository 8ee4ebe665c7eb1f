#include "fit/residual_kernel.h"

#include <algorithm>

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
constexpr float kLeastStretch = 0.25F;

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
  foot.arc = along / hn::Max(hn::MulAdd(foot.curvature, out, all(1)), all(kLeastStretch));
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

}  // namespace

NormalEquations accumulate(const DropOutline& outline, double cutoff, OutlinePoints& points,
                           int one_in) {
  const ProfileNodes& nodes = outline.nodes();
  const DropPose& pose = outline.pose();
  const OutlinePoints::Columns columns = points.columns();
  const V size = all(pose.size_px);
  const V per_size = all(1 / pose.size_px);
  const V across_x = all(outline.across().x), across_y = all(outline.across().y);
  // The apex in two floats, or its rounding would move every point the same way.
  const auto apex_x = static_cast<float>(pose.apex_px.x),
             apex_y = static_cast<float>(pose.apex_px.y);
  const V rest_x = all(pose.apex_px.x - apex_x), rest_y = all(pose.apex_px.y - apex_y);

  V hessian[kUnknowns][kUnknowns];  // std::array drops vector attributes
  V gradient[kUnknowns];
  for (int i = 0; i < kUnknowns; ++i) {
    gradient[i] = all(0);
    for (int j = 0; j <= i; ++j) hessian[i][j] = all(0);
  }
  V loss = all(0), squares = loss, weights = loss, inliers = loss, inlier_squares = loss;

  // The runs are as long with any instruction set, so that all choose the same points.
  const std::size_t passed_over = (one_in - 1) * OutlinePoints::kPadding;
  const auto next = [&](std::size_t first) {
    return first % OutlinePoints::kPadding == 0 ? first + passed_over : first;
  };
  for (std::size_t first = 0; first < points.size(); first = next(first + hn::Lanes(Tag()))) {
    const V dx = hn::LoadU(Tag(), columns.x + first) - all(apex_x) - rest_x;
    const V dy = hn::LoadU(Tag(), columns.y + first) - all(apex_y) - rest_y;
    const V signed_x = hn::MulAdd(dx, across_x, dy * across_y) * per_size;
    const V z = hn::NegMulAdd(dy, across_x, dx * across_y) * per_size;
    const V x = hn::Abs(signed_x);
    V node = whole_node(hn::LoadU(Tag(), columns.node + first));
    const Foot foot = find_foot(nodes, node, x, z);
    const V distance_px = foot.distance * size;
    hn::StoreU(node, Tag(), columns.node + first);
    hn::StoreU(distance_px, Tag(), columns.residual_px + first);

    const V turn = foot.curvature * foot.arc;
    const V normal_x = hn::MulAdd(turn, foot.cos, foot.sin) * hn::CopySign(all(1), signed_x);
    const V normal_z = turn * foot.sin - foot.cos;
    const V shift = hn::MulAdd(foot.shift_step, foot.arc * all(kProfileIntervals), foot.shift);
    const V slope[kUnknowns] = {
        hn::Neg(hn::MulAdd(normal_x, across_x, normal_z * across_y)),
        hn::NegMulAdd(normal_x, across_y, normal_z * across_x),
        size * (foot.distance - hn::MulAdd(signed_x, normal_x, z * normal_z)),
        hn::Neg(size * shift), size * hn::NegMulAdd(normal_x, z, normal_z * signed_x)};

    const V precision = hn::LoadU(Tag(), columns.precision + first);
    const V r = distance_px * precision;
    const V share = hn::Min(r * r * all(1 / (cutoff * cutoff)), all(1));
    const V room = all(1) - share;
    const auto inlier = hn::And(room > all(0), precision > all(0));
    const V w = hn::IfThenElseZero(inlier, room * room);
    // 1 - room^3, in the form that keeps its digits for small residuals.
    loss = hn::MulAdd(share, all(1) + hn::MulAdd(room, room, room), loss);
    squares = hn::MulAdd(w * r, r, squares);
    weights += w;
    inliers += hn::IfThenElseZero(inlier, all(1));
    inlier_squares += hn::IfThenElseZero(inlier, distance_px * distance_px);
    const V pull = w * precision * precision;
#pragma GCC unroll 5
    for (int i = 0; i < kUnknowns; ++i) {
      const V weighted = pull * slope[i];
      gradient[i] = hn::MulAdd(weighted, distance_px, gradient[i]);
#pragma GCC unroll 5
      for (int j = 0; j <= i; ++j) hessian[i][j] = hn::MulAdd(weighted, slope[j], hessian[i][j]);
    }
  }

  NormalEquations equations{.cost = sum(loss) * cutoff * cutoff / 3,
                            .squares = sum(squares),
                            .weight = sum(weights),
                            .inliers = sum(inliers),
                            .inlier_squares_px2 = sum(inlier_squares)};
  for (int i = 0; i < kUnknowns; ++i) {
    equations.gradient[i] = sum(gradient[i]);
    for (int j = 0; j <= i; ++j)
      equations.hessian[i][j] = equations.hessian[j][i] = sum(hessian[i][j]);
  }
  return equations;
}

}  // namespace tensio::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace tensio {

HWY_EXPORT(accumulate);

void OutlinePoints::reserve(std::size_t count) {
  for (auto* column : {&x_, &y_, &precision_, &node_, &residual_px_})
    column->reserve(count + kPadding);
}

void OutlinePoints::resize(std::size_t count) {
  count_ = count;
  for (auto* column : {&x_, &y_, &precision_, &node_, &residual_px_})
    column->resize(count + kPadding);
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

}  // namespace tensio
#endif
