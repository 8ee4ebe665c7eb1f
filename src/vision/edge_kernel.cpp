#include "vision/edge_kernel.h"

#include <algorithm>
#include <array>
#include <cstring>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "vision/edge_kernel.cpp"
#include <hwy/foreach_target.h>  // must precede highway.h

#include <hwy/highway.h>

#include "vision/edge_gather.h"

HWY_BEFORE_NAMESPACE();
namespace tensio::HWY_NAMESPACE {
namespace {

// The normal distribution out to four standard deviations, as polynomials in u^2 with u = z / 4,
// fitted at Chebyshev nodes. Phi - 1/2 is right to 3e-5 and the density to 8e-4. Both keep their
// symmetry exactly, so neither error moves an edge.
constexpr float kReach = 4;
constexpr std::array kStepOverU = {1.5953313F, -4.233021F,  9.8729461F, -17.059698F,
                                   20.866898F, -16.833492F, 7.9228976F, -1.631911F};
constexpr std::array kDensity = {0.39816924F, -3.1078597F, 11.251986F, -23.216793F,
                                 27.702157F,  -17.65153F,  4.6244833F};

constexpr std::size_t kFetchAheadLines = 64;

constexpr int kMostIterations = 8;

// A Gauss-Newton step of this share of the blur leaves an error of about its square.
constexpr float kSettledStep = 0.12F;

// A pixel's own width blurs by 0.29 px; below about that the position is not determined.
constexpr float kLeastBlurPx = 0.35F;

// Each line's blur is drawn toward the scene's with this relative spread. It steadies faint or very
// sharp edges, and a clear edge overrides it.
constexpr float kBlurSpread = 0.25F;
constexpr float kLeastNoiseForPrior = 0.005F;  // share of the contrast

constexpr float kFaintestShare = 0.15F;  // of the scene's contrast

// Noise alone passes this many times the usual misfit once in 1,000 lines. Beyond it a line holds
// something else too (dirt, glare) and its weight falls.
constexpr float kOrdinaryMisfit = 3;

HWY_INLINE V load(const PerLane<float>& lanes) { return hn::Load(Tag(), lanes.data()); }
HWY_INLINE V load(const PerLane<std::int32_t>& lanes) {
  return hn::ConvertTo(Tag(), hn::Load(IntTag(), lanes.data()));
}
HWY_INLINE V clamp(V value, float low, float high) {
  return hn::Min(hn::Max(value, all(low)), all(high));
}

// Pixels are taken this many at a time, or each would wait for its own long chain of products.
constexpr int kAbreast = 4;
struct Abreast {
  V of[kAbreast];  // std::array drops vector attributes
};

template <std::size_t kTerms>
HWY_INLINE Abreast polynomial(const std::array<float, kTerms>& coefficients, const Abreast& x) {
  Abreast sum;
  for (V& value : sum.of) value = all(coefficients[kTerms - 1]);
#pragma GCC unroll 8
  for (std::size_t i = kTerms - 1; i > 0; --i) {
    for (int k = 0; k < kAbreast; ++k)
      sum.of[k] = hn::MulAdd(sum.of[k], x.of[k], all(coefficients[i - 1]));
  }
  return sum;
}

// The levels regressed on a constant, the step p, its derivative by position g, and by blur h.
struct Regression {
  V middle, contrast, move, widen;  // the last two in shares of the blur
  V move_variance;                  // for unit noise and contrast
  V misfit;
};

// Products of the levels y with the terms, summed along each line.
struct Sums {
  V reference, p, g, h, y, pp, pg, ph, gg, gh, hh, yp, yg, yh, yy;
};

HWY_INLINE void sum_products(const Batch& batch, const EdgeStyle& style, V position, V blur,
                             Sums& sums) {
  const int core_px = style.core_px;
  const V wing = load(batch.wing_px);
  const V polarity = all(style.polarity);
  // Levels are taken from the middle of the edge, or their squares would swamp a float.
  const V reference = all(0.5F) * (load(batch.levels[0]) + load(batch.levels[core_px - 1]));
  const V inner = polarity * (load(batch.inner_sum) - wing * reference);
  const V outer = polarity * (load(batch.outer_sum) - wing * reference);

  V p = all(0), g = p, h = p, pg = p, ph = p, gg = p, gh = p, hh = p, yg = p, yh = p;
  V pp = all(0.5F) * wing;
  V y = inner + outer;
  V yp = all(0.5F) * (outer - inner);
  V yy = (inner * inner + outer * outer) / hn::Max(wing, all(1));
  const V u_per_px = all(1 / kReach) / blur;
  const V offset = hn::Neg(polarity * reference);
  V unclamped = hn::Neg(position * u_per_px);
  // The fit runs in three passes, so that each keeps its sums and constants in registers.
  std::array<PerLane<float>, EdgeStyle::kMostCorePx> steps, densities, spreads;
  static_assert(EdgeStyle::kMostCorePx % kAbreast == 0);
  for (int first = 0; first < core_px; first += kAbreast) {
    Abreast u, squares;
    for (int k = 0; k < kAbreast; ++k, unclamped += u_per_px) u.of[k] = clamp(unclamped, -1, 1);
    for (int k = 0; k < kAbreast; ++k) squares.of[k] = u.of[k] * u.of[k];
    const Abreast step_over_u = polynomial(kStepOverU, squares);
    for (int k = 0; k < kAbreast; ++k)
      hn::Store(u.of[k] * step_over_u.of[k], Tag(), steps[first + k].data());
    const Abreast density = polynomial(kDensity, squares);
    for (int k = 0; k < kAbreast; ++k) {
      hn::Store(density.of[k], Tag(), densities[first + k].data());
      hn::Store(density.of[k] * u.of[k], Tag(), spreads[first + k].data());
    }
  }
  for (int k = 0; k < core_px; ++k) {
    const V step = load(steps[k]), density = load(densities[k]), spread = load(spreads[k]);
    p += step, g += density, h += spread;
    pp = hn::MulAdd(step, step, pp), pg = hn::MulAdd(step, density, pg);
    ph = hn::MulAdd(step, spread, ph), gg = hn::MulAdd(density, density, gg);
    gh = hn::MulAdd(density, spread, gh), hh = hn::MulAdd(spread, spread, hh);
  }
  for (int k = 0; k < core_px; ++k) {
    const V level = hn::MulAdd(load(batch.levels[k]), polarity, offset);
    y += level, yy = hn::MulAdd(level, level, yy), yp = hn::MulAdd(level, load(steps[k]), yp);
    yg = hn::MulAdd(level, load(densities[k]), yg), yh = hn::MulAdd(level, load(spreads[k]), yh);
  }
  sums.reference = reference, sums.p = p, sums.g = g, sums.h = h, sums.y = y;
  sums.pp = pp, sums.pg = pg, sums.ph = ph, sums.gg = gg, sums.gh = gh, sums.hh = hh;
  sums.yp = yp, sums.yg = yg, sums.yh = yh, sums.yy = yy;
}

HWY_INLINE Regression regress(const Sums& sums, const EdgeStyle& style, V wing, V prior_weight,
                              V prior_target) {
  auto [reference, p, g, h, y, pp, pg, ph, gg, gh, hh, yp, yg, yh, yy] = sums;
  const int core_px = style.core_px;
  hh += prior_weight;
  yh += prior_weight * prior_target;
  yy += prior_weight * prior_target * prior_target;

  // Gaussian elimination in the order constant, p, h, g: the last pivot is the position's weight.
  const V per_pixel = all(1) / (all(static_cast<float>(core_px)) + wing + wing);
  const V p_mean = p * per_pixel, g_mean = g * per_pixel, h_mean = h * per_pixel;
  pp -= p * p_mean, pg -= g * p_mean, ph -= h * p_mean, yp -= y * p_mean;
  gg -= g * g_mean, gh -= h * g_mean, yg -= y * g_mean;
  hh -= h * h_mean, yh -= y * h_mean, yy -= y * y * per_pixel;
  const V per_pp = all(1) / pp;
  gg -= pg * pg * per_pp, gh -= pg * ph * per_pp, hh -= ph * ph * per_pp;
  yg -= yp * pg * per_pp, yh -= yp * ph * per_pp, yy -= yp * yp * per_pp;
  const V per_hh = all(1) / hh;
  gg -= gh * gh * per_hh, yg -= yh * gh * per_hh, yy -= yh * yh * per_hh;
  const V per_gg = all(1) / gg;
  const V of_g = yg * per_gg;
  const V of_h = (yh - gh * of_g) * per_hh;
  const V contrast = (yp - pg * of_g - ph * of_h) * per_pp;
  const V middle = y * per_pixel - contrast * p_mean - of_g * g_mean - of_h * h_mean;

  const V per_contrast = all(-1) / hn::Max(contrast, all(kFaintestShare * style.contrast));
  const V freedom = all(static_cast<float>(core_px - 4)) + hn::Min(wing + wing, all(2));
  return {reference + all(style.polarity) * middle,
          contrast,
          of_g * per_contrast,
          of_h * per_contrast * all(1 / kReach),
          per_gg,
          hn::Max(yy - yg * of_g, all(0)) / freedom};
}

// Blur draws a curved edge inward by curvature * blur^2 / 2. On a slanted line the edge also bends
// away from the pixels at both ends, by an amount that the fit weighs by its influence function.
HWY_INLINE V curvature_shift_px(const Batch& batch, const EdgeStyle& style) {
  constexpr float kSquaredDensityArea = 0.28209479F;  // 1 / (2 sqrt(pi))
  const V cosine = load(batch.cosine);
  const V window = all(static_cast<float>(style.core_px)) + all(2) * load(batch.wing_px);
  const V peak = hn::Max(all(kSquaredDensityArea / style.blur_px) * cosine * window, all(1.5F));
  const V influence = (all(0.5F) * peak - all(1)) / (peak - all(1));
  const V slant = all(1) / (cosine * cosine) - all(1);
  return all(0.5F * style.blur_px * style.blur_px) * load(batch.curvature_per_px) *
         hn::MulAdd(influence, slant, all(1)) / cosine;
}

// The fits of a batch, on their way.
struct Progress {
  V position, blur, usual_blur;
  Regression fit;
  Mask settled;
  Sums sums;  // about the position and blur
};

HWY_INLINE void begin(const Batch& batch, const EdgeStyle& style, Progress& now) {
  now.position = load(batch.expected_px);
  now.blur = now.usual_blur = all(std::max(style.blur_px, kLeastBlurPx)) / load(batch.cosine);
  now.fit = {all(0), all(style.contrast), all(0), all(0), all(0), all(0)};
  now.settled = hn::FirstN(Tag(), 0);
}

HWY_INLINE void advance(const Batch& batch, const EdgeStyle& style, float prior_weight,
                        Progress& now) {
  const auto core_px = static_cast<float>(style.core_px);
  const V blur = now.blur;
  const V per_blur = all(1) / blur;
  const V target = all(-kReach) * now.fit.contrast * (now.usual_blur - blur) * per_blur;
  const Regression next = regress(now.sums, style, load(batch.wing_px), all(prior_weight), target);
  // A settled lane keeps its result, so that no line depends on which others share its vector.
  const auto update = [&](V& kept, V fresh)
                          HWY_ATTR { kept = hn::IfThenElse(now.settled, kept, fresh); };
  const V next_blur =
      clamp(hn::MulAdd(clamp(next.widen, -0.35F, 0.5F), blur, blur), kLeastBlurPx, core_px);
  const V change = hn::Max(hn::Abs(next.move), hn::Abs(next_blur * per_blur - all(1)));
  update(now.position,
         clamp(hn::MulAdd(clamp(next.move, -1, 1), blur, now.position), 0, core_px - 1));
  update(now.fit.move_variance, next.move_variance * blur * blur);
  update(now.blur, next_blur);
  update(now.fit.middle, next.middle);
  update(now.fit.contrast, next.contrast);
  update(now.fit.misfit, next.misfit);
  now.settled = hn::Or(now.settled, change < all(kSettledStep));
}

// The arguments are the members of the points, in order.
HWY_INLINE void store_points(V x, V y, V weight, V blur, V contrast, V bright, V misfit, V tag,
                             std::span<EdgePoint> edges) {
  const std::size_t lanes = hn::Lanes(Tag());
  alignas(64) std::array<std::array<float, 2 * kMostLanes>, 4> pairs;
  hn::StoreInterleaved2(x, contrast, Tag(), pairs[0].data());
  hn::StoreInterleaved2(y, bright, Tag(), pairs[1].data());
  hn::StoreInterleaved2(weight, misfit, Tag(), pairs[2].data());
  hn::StoreInterleaved2(blur, tag, Tag(), pairs[3].data());
  std::array<float, kEdgePointMembers * kMostLanes> spare;
  float* to = edges.size() < lanes ? spare.data() : reinterpret_cast<float*>(edges.data());
  for (std::size_t half = 0; half < 2; ++half) {
    const auto part = [&](int k)
                          HWY_ATTR { return hn::Load(Tag(), pairs[k].data() + half * lanes); };
    hn::StoreInterleaved4(part(0), part(1), part(2), part(3), Tag(), to + 4 * half * lanes);
  }
  if (edges.size() < lanes) std::memcpy(static_cast<void*>(edges.data()), to, edges.size_bytes());
}

HWY_INLINE void finish(const Batch& batch, const EdgeStyle& style, const Progress& end,
                       std::span<EdgePoint> edges) {
  const auto core_px = static_cast<float>(style.core_px);
  const V cosine = load(batch.cosine);
  const Regression& fit = end.fit;
  // Both plateaus have to be inside the core for the position to mean anything.
  const V off_centre = hn::Abs(end.position - all(0.5F * (core_px - 1)));
  const Mask valid =
      hn::And(hn::And(end.settled, fit.contrast > all(kFaintestShare * style.contrast)),
              hn::And(hn::MulAdd(all(1.5F), end.blur, off_centre) < all(0.5F * core_px),
                      fit.move_variance > all(0)));
  const V noise_variance =
      hn::Max(all(style.noise * style.noise), fit.misfit * all(1 / kOrdinaryMisfit));
  const V weight =
      fit.contrast * fit.contrast / (noise_variance * fit.move_variance * cosine * cosine);
  const V along_px = hn::IfThenElse(valid, end.position + curvature_shift_px(batch, style),
                                    load(batch.expected_px));
  store_points(hn::MulAdd(along_px, load(batch.step_x), load(batch.x)),
               hn::MulAdd(along_px, load(batch.step_y), load(batch.y)),
               hn::IfThenElseZero(valid, weight), end.blur * cosine, fit.contrast,
               hn::MulAdd(all(0.5F), fit.contrast, fit.middle), fit.misfit, load(batch.tag), edges);
}

// Several batches go through each stage together, so that their waits for divisions overlap.
template <typename Level>
void fit_all(const ImageView image, const EdgeStyle style, const ScanLines& lines,
             std::span<EdgePoint> edges) {
  constexpr std::size_t kGroup = 4;
  const std::size_t lanes = hn::Lanes(Tag());
  const float prior_ratio =
      std::max(style.noise / style.contrast, kLeastNoiseForPrior) / (kReach * kBlurSpread);
  std::array<Batch, kGroup> batches;
  std::array<Progress, kGroup> fits;
  std::size_t fetched = 0;
  for (std::size_t first = 0; first < lines.size(); first += kGroup * lanes) {
    const std::size_t count = std::min(kGroup, (lines.size() - first + lanes - 1) / lanes);
    std::array<std::size_t, kGroup> unsettled{};
    for (std::size_t k = 0; k < count; ++k) {
      for (; fetched < std::min(first + k * lanes + kFetchAheadLines, lines.size());
           fetched += lanes)
        fetch(image, style, lines, fetched);
      gather<Level>(image, style, lines, first + k * lanes, batches[k]);
      begin(batches[k], style, fits[k]);
      unsettled[k] = k;
    }
    std::span<std::size_t> left(unsettled.data(), count);
    for (int iteration = 0; iteration < kMostIterations && !left.empty(); ++iteration) {
      for (const std::size_t k : left)
        sum_products(batches[k], style, fits[k].position, fits[k].blur, fits[k].sums);
      std::size_t kept = 0;
      for (const std::size_t k : left)
        advance(batches[k], style, prior_ratio * prior_ratio, fits[k]);
      for (const std::size_t k : left) {
        left[kept] = k;
        kept += static_cast<std::size_t>(!hn::AllTrue(Tag(), fits[k].settled));
      }
      left = left.first(kept);
    }
    for (std::size_t k = 0; k < count; ++k)
      finish(batches[k], style, fits[k], edges.subspan(first + k * lanes));
  }
}

}  // namespace

void fit_lines(const ImageView& image, const EdgeStyle& style, const ScanLines& lines,
               std::span<EdgePoint> edges) {
  if (image.bytes_per_level == 1) {
    fit_all<std::uint8_t>(image, style, lines, edges);
  } else {
    fit_all<std::uint16_t>(image, style, lines, edges);
  }
}

}  // namespace tensio::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace tensio {

HWY_EXPORT(fit_lines);

void fit_edges_in_pixels(const ImageView& image, const EdgeStyle& style, const ScanLines& lines,
                         std::span<EdgePoint> edges) {
  HWY_DYNAMIC_DISPATCH(fit_lines)(image, style, lines, edges);
}

}  // namespace tensio
#endif
