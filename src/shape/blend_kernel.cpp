#include "shape/blend_kernel.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "shape/blend_kernel.cpp"
#include <hwy/foreach_target.h>  // must precede highway.h

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace tensio::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

void blend(const NodeRow& lower, const NodeRow& upper, std::array<float, 3> weights, float share,
           ProfileNodes& nodes) {
  using Channel = ProfileNodes::Channel;
  constexpr std::size_t kMostLanes = 16;
  static_assert(Channel().size() % kMostLanes == 0);
  const hn::CappedTag<float, kMostLanes> tag;
  for (std::size_t k = 0; k < Channel().size(); k += hn::Lanes(tag)) {
    const auto load = [&](const Channel& channel)
                          HWY_ATTR { return hn::LoadU(tag, channel.data() + k); };
    // Adding the small terms first keeps the rounding to that of one addition.
    const auto cubic = [&](Channel ProfileNodes::*channel, Channel NodeRow::*slope) HWY_ATTR {
      const auto low = load(lower.nodes.*channel);
      auto change = hn::Set(tag, weights[1]) * (load(upper.nodes.*channel) - low);
      change = hn::MulAdd(hn::Set(tag, weights[0]), load(lower.*slope), change);
      change = hn::MulAdd(hn::Set(tag, weights[2]), load(upper.*slope), change);
      hn::StoreU(low + change, tag, (nodes.*channel).data() + k);
    };
    // Linear interpolation serves what only scales small corrections and the Jacobian, where 1e-4
    // is ample.
    const auto linear = [&](Channel ProfileNodes::*channel) HWY_ATTR {
      const auto low = load(lower.nodes.*channel);
      hn::StoreU(hn::MulAdd(hn::Set(tag, share), load(upper.nodes.*channel) - low, low), tag,
                 (nodes.*channel).data() + k);
    };
    cubic(&ProfileNodes::x, &NodeRow::x_slope);
    cubic(&ProfileNodes::z, &NodeRow::z_slope);
    cubic(&ProfileNodes::cos, &NodeRow::cos_slope);
    cubic(&ProfileNodes::sin, &NodeRow::sin_slope);
    linear(&ProfileNodes::curvature);
    linear(&ProfileNodes::shift);
    linear(&ProfileNodes::shift_step);
  }
}

}  // namespace tensio::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace tensio {

HWY_EXPORT(blend);

void blend_rows(const NodeRow& lower, const NodeRow& upper, std::array<float, 3> weights,
                float share, ProfileNodes& nodes) {
  HWY_DYNAMIC_DISPATCH(blend)(lower, upper, weights, share, nodes);
}

}  // namespace tensio
#endif
