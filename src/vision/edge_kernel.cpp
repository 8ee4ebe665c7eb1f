#include "vision/edge_kernel.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>
#include <limits>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "vision/edge_kernel.cpp"
#include <hwy/foreach_target.h>  // must precede highway.h

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace tensio::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

constexpr std::size_t kMostLanes = 16;
using Tag = hn::CappedTag<float, kMostLanes>;
using IntTag = hn::RebindToSigned<Tag>;
using V = hn::Vec<Tag>;
using Mask = hn::Mask<Tag>;
template <typename T>
struct alignas(64) PerLane : std::array<T, kMostLanes> {};

// The normal distribution out to four standard deviations, as polynomials in u^2 with u = z / 4,
// fitted at Chebyshev nodes. Phi - 1/2 is right to 3e-5 and the density to 8e-4. Both keep their
// symmetry exactly, so neither error moves an edge.
constexpr float kReach = 4;
constexpr std::array kStepOverU = {1.5953313F, -4.233021F,  9.8729461F, -17.059698F,
                                   20.866898F, -16.833492F, 7.9228976F, -1.631911F};
constexpr std::array kDensity = {0.39816924F, -3.1078597F, 11.251986F, -23.216793F,
                                 27.702157F,  -17.65153F,  4.6244833F};

constexpr std::size_t kFetchAheadLines = 32;
constexpr int kMostRows = 64;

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

HWY_INLINE V all(float value) { return hn::Set(Tag(), value); }
HWY_INLINE V load(const PerLane<float>& lanes) { return hn::Load(Tag(), lanes.data()); }
HWY_INLINE V load(const PerLane<std::int32_t>& lanes) {
  return hn::ConvertTo(Tag(), hn::Load(IntTag(), lanes.data()));
}
HWY_INLINE V clamp(V value, float low, float high) {
  return hn::Min(hn::Max(value, all(low)), all(high));
}

template <std::size_t kTerms>
HWY_INLINE V polynomial(const std::array<float, kTerms>& coefficients, V x) {
  V sum = all(coefficients[kTerms - 1]);
#pragma GCC unroll 8
  for (std::size_t i = kTerms - 1; i > 0; --i) sum = hn::MulAdd(sum, x, all(coefficients[i - 1]));
  return sum;
}

struct Batch {
  std::array<PerLane<std::int32_t>, EdgeStyle::kMostCorePx> levels;
  PerLane<std::int32_t> x, y, inner_sum, outer_sum;
  PerLane<float> wing_px, expected_px, cosine, curvature_per_px;
};

template <typename Level>
HWY_INLINE void gather_one(const ImageView& image, const EdgeStyle& style, const ScanLine& line,
                           std::size_t lane, Batch& batch) {
  const std::uint8_t* first = image.address(line.x, line.y);
  const std::ptrdiff_t step = image.step_bytes(line.step_x, line.step_y);
  const int core_px = style.core_px;
  const std::uint8_t* pixel = first;
  for (int k = 0; k < core_px; k += 2, pixel += 2 * step) {
    batch.levels[k][lane] = ImageView::read<Level>(pixel);
    batch.levels[k + 1][lane] = ImageView::read<Level>(pixel + step);
  }
  int inner = 0;
  int outer = 0;
  for (int k = line.has_wings ? style.wing_px : 0; k > 0; k -= 2, pixel += 2 * step) {
    first -= 2 * step;
    inner += ImageView::read<Level>(first) + ImageView::read<Level>(first + step);
    outer += ImageView::read<Level>(pixel) + ImageView::read<Level>(pixel + step);
  }
  batch.inner_sum[lane] = inner;
  batch.outer_sum[lane] = outer;
}

// For lines that all run the same way through adjacent bytes, and all have wings or none: each
// 32-bit word that is gathered holds several levels. Most lines are such.
template <typename Level>
HWY_INLINE void gather_words(const std::uint8_t* base, hn::Vec<IntTag> starts, bool forward,
                             int core_px, int wing_px, Batch& batch) {
  using Words = hn::Vec<IntTag>;
  constexpr int kSize = sizeof(Level);
  constexpr int kPerWord = 4 / kSize;

  const Words mask = hn::Set(IntTag(), std::numeric_limits<Level>::max());
  // The word that holds levels k to k + kPerWord - 1 of each line.
  const auto word_at = [&](int k) HWY_ATTR {
    const int bytes = kSize * (forward ? k : -(k + kPerWord - 1));
    return hn::GatherOffset(IntTag(), reinterpret_cast<const std::int32_t*>(base + bytes), starts);
  };
  for (int next = 0; next < core_px; next += kPerWord) {
    const int k = std::min(next, core_px - kPerWord);
    Words word = word_at(k);
    for (int part = 0; part < kPerWord; ++part, word = hn::ShiftRight<8 * kSize>(word)) {
      hn::Store(word & mask, IntTag(),
                batch.levels[k + (forward ? part : kPerWord - 1 - part)].data());
    }
  }
  const auto sum_from = [&](int first) HWY_ATTR {
    Words sum = hn::Zero(IntTag());
    for (int k = first; k < first + wing_px; k += kPerWord) {
      Words word = word_at(k);
      for (int part = 0; part < kPerWord; ++part, word = hn::ShiftRight<8 * kSize>(word))
        sum += word & mask;
    }
    return sum;
  };
  hn::Store(sum_from(-wing_px), IntTag(), batch.inner_sum.data());
  hn::Store(sum_from(core_px), IntTag(), batch.outer_sum.data());
}

// For neighbouring columns of bytes: whole rows are loaded, and each lane then moves up by its own
// start, a power of two at a time. `later` is that start, in steps after the earliest.
HWY_INLINE void gather_rows(const std::uint8_t* earliest, std::ptrdiff_t step, bool leftward,
                            hn::Vec<IntTag> later, int most_later, int core_px, int wing_px,
                            Batch& batch) {
  const int length = core_px + 2 * wing_px;
  std::array<PerLane<std::int32_t>, kMostRows> rows;
  const auto row = [&](int k) HWY_ATTR { return hn::Load(IntTag(), rows[k].data()); };
  for (int k = 0; k < length + most_later; ++k, earliest += step) {
    const auto levels =
        hn::PromoteTo(IntTag(), hn::LoadU(hn::Rebind<std::uint8_t, IntTag>(), earliest));
    hn::Store(leftward ? hn::Reverse(IntTag(), levels) : levels, IntTag(), rows[k].data());
  }
  for (int bit = 1; bit <= most_later; bit *= 2) {
    const auto moves = hn::TestBit(later, hn::Set(IntTag(), bit));
    for (int k = 0; k < length + most_later - bit; ++k)
      hn::Store(hn::IfThenElse(moves, row(k + bit), row(k)), IntTag(), rows[k].data());
  }
  auto inner = hn::Zero(IntTag());
  auto outer = inner;
  for (int k = 0; k < wing_px; ++k) inner += row(k), outer += row(length - 1 - k);
  hn::Store(inner, IntTag(), batch.inner_sum.data());
  hn::Store(outer, IntTag(), batch.outer_sum.data());
  for (int k = 0; k < core_px; ++k) hn::Store(row(wing_px + k), IntTag(), batch.levels[k].data());
}

// False unless the lines are neighbouring columns that start near each other.
HWY_INLINE bool gather_columns(const ImageView& image, const EdgeStyle& style, const ScanLine& head,
                               Batch& batch) {
  const auto xs = hn::Load(IntTag(), batch.x.data());
  const bool leftward = batch.x[1] < head.x;
  const auto places = hn::Iota(IntTag(), 0);
  const auto starts = hn::Load(IntTag(), batch.y.data()) * hn::Set(IntTag(), head.step_y);
  const auto first = hn::MinOfLanes(IntTag(), starts);
  const int most_later = hn::GetLane(hn::MaxOfLanes(IntTag(), starts - first));
  const int wing_px = head.has_wings ? style.wing_px : 0;
  if (head.step_x != 0 || image.column_stride_bytes != 1 ||
      most_later + style.core_px + 2 * wing_px > kMostRows ||
      !hn::AllTrue(IntTag(),
                   xs - hn::Set(IntTag(), head.x) == (leftward ? hn::Neg(places) : places)))
    return false;
  const int left = leftward ? batch.x[hn::Lanes(Tag()) - 1] : head.x;
  gather_rows(image.address(left, (hn::GetLane(first) - wing_px) * head.step_y),
              head.step_y * image.row_stride_bytes, leftward, starts - first, most_later,
              style.core_px, wing_px, batch);
  return true;
}

// `lines` has one for each lane.
template <typename Level>
HWY_INLINE void gather(const ImageView& image, const EdgeStyle& style, const ScanLine* lines,
                       Batch& batch) {
  const std::size_t lanes = hn::Lanes(Tag());
  const ScanLine head = lines[0];
  bool alike = true;
  for (std::size_t lane = 0; lane < lanes; ++lane) {
    const ScanLine& line = lines[lane];
    alike &= std::memcmp(&line.step_x, &head.step_x, 2) == 0 && line.has_wings == head.has_wings;
    batch.x[lane] = line.x;
    batch.y[lane] = line.y;
    batch.expected_px[lane] = line.expected_px;
    batch.cosine[lane] = line.cosine;
    batch.curvature_per_px[lane] = line.curvature_per_px;
  }
  const int wing_px = head.has_wings ? style.wing_px : 0;
  hn::Store(all(static_cast<float>(wing_px)), Tag(), batch.wing_px.data());
  const std::ptrdiff_t step = image.step_bytes(head.step_x, head.step_y);
  if (alike && std::endian::native == std::endian::little && std::abs(step) == sizeof(Level)) {
    const auto bytes_from = [](const PerLane<std::int32_t>& places,
                               std::ptrdiff_t stride) HWY_ATTR {
      return (hn::Load(IntTag(), places.data()) - hn::Set(IntTag(), places[0])) *
             hn::Set(IntTag(), static_cast<std::int32_t>(stride));
    };
    return gather_words<Level>(image.address(head.x, head.y),
                               bytes_from(batch.x, image.column_stride_bytes) +
                                   bytes_from(batch.y, image.row_stride_bytes),
                               step > 0, style.core_px, wing_px, batch);
  }
  if (alike && sizeof(Level) == 1 && gather_columns(image, style, head, batch)) return;
  for (std::size_t lane = 0; lane < lanes; ++lane) {
    batch.wing_px[lane] = static_cast<float>(lines[lane].has_wings ? style.wing_px : 0);
    gather_one<Level>(image, style, lines[lane], lane, batch);
  }
}

// The levels regressed on a constant, the step p, its derivative by position g, and by blur h.
struct Regression {
  V middle, contrast, move, widen;  // the last two in shares of the blur
  V move_variance;                  // for unit noise and contrast
  V misfit;
};

HWY_INLINE Regression regress(const Batch& batch, const EdgeStyle& style, V position, V blur,
                              V prior_weight, V prior_target) {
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
  // In three passes, so that each keeps its sums and constants in registers.
  std::array<PerLane<float>, EdgeStyle::kMostCorePx> steps, densities, spreads;
  for (int k = 0; k < core_px; ++k, unclamped += u_per_px) {
    const V u = clamp(unclamped, -1, 1);
    const V density = polynomial(kDensity, u * u);
    hn::Store(u * polynomial(kStepOverU, u * u), Tag(), steps[k].data());
    hn::Store(density, Tag(), densities[k].data());
    hn::Store(density * u, Tag(), spreads[k].data());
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
  return {
      reference + polarity * middle,         contrast, of_g * per_contrast,
      of_h * per_contrast * all(1 / kReach), per_gg,   hn::Max(yy - yg * of_g, all(0)) / freedom};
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

struct BatchResult {
  PerLane<float> position_px, weight, blur_px, contrast, bright_level, misfit;
};

HWY_INLINE void fit_batch(const Batch& batch, const EdgeStyle& style, BatchResult& result) {
  const V cosine = load(batch.cosine);
  const V usual_blur = all(std::max(style.blur_px, kLeastBlurPx)) / cosine;
  const float prior_ratio =
      std::max(style.noise / style.contrast, kLeastNoiseForPrior) / (kReach * kBlurSpread);
  const auto core_px = static_cast<float>(style.core_px);

  V position = load(batch.expected_px);
  V blur = usual_blur;
  Regression fit{all(0), all(style.contrast), all(0), all(0), all(0), all(0)};
  Mask settled = hn::FirstN(Tag(), 0);
  for (int iteration = 0; iteration < kMostIterations && !hn::AllTrue(Tag(), settled);
       ++iteration) {
    const V target = all(-kReach) * fit.contrast * (usual_blur / blur - all(1));
    const Regression next =
        regress(batch, style, position, blur, all(prior_ratio * prior_ratio), target);
    // A settled lane keeps its result, so that no line depends on which others share its vector.
    const auto update = [&](V& kept, V fresh)
                            HWY_ATTR { kept = hn::IfThenElse(settled, kept, fresh); };
    const V next_blur =
        clamp(hn::MulAdd(clamp(next.widen, -0.35F, 0.5F), blur, blur), kLeastBlurPx, core_px);
    const V change = hn::Max(hn::Abs(next.move), hn::Abs(next_blur / blur - all(1)));
    update(position, clamp(hn::MulAdd(clamp(next.move, -1, 1), blur, position), 0, core_px - 1));
    update(fit.move_variance, next.move_variance * blur * blur);
    update(blur, next_blur);
    update(fit.middle, next.middle);
    update(fit.contrast, next.contrast);
    update(fit.misfit, next.misfit);
    settled = hn::Or(settled, change < all(kSettledStep));
  }

  // Both plateaus have to be inside the core for the position to mean anything.
  const V off_centre = hn::Abs(position - all(0.5F * (core_px - 1)));
  const Mask valid = hn::And(hn::And(settled, fit.contrast > all(kFaintestShare * style.contrast)),
                             hn::And(hn::MulAdd(all(1.5F), blur, off_centre) < all(0.5F * core_px),
                                     fit.move_variance > all(0)));
  const V noise_variance =
      hn::Max(all(style.noise * style.noise), fit.misfit * all(1 / kOrdinaryMisfit));
  const V weight =
      fit.contrast * fit.contrast / (noise_variance * fit.move_variance * cosine * cosine);
  hn::Store(
      hn::IfThenElse(valid, position + curvature_shift_px(batch, style), load(batch.expected_px)),
      Tag(), result.position_px.data());
  hn::Store(hn::IfThenElseZero(valid, weight), Tag(), result.weight.data());
  hn::Store(blur * cosine, Tag(), result.blur_px.data());
  hn::Store(fit.contrast, Tag(), result.contrast.data());
  hn::Store(hn::MulAdd(all(0.5F), fit.contrast, fit.middle), Tag(), result.bright_level.data());
  hn::Store(fit.misfit, Tag(), result.misfit.data());
}

// A new frame is not in cache, and no hardware prefetcher can follow an outline. Lines that cross
// rows share their cache lines with their neighbours, so only the first of those asks.
HWY_INLINE void fetch(const ImageView image, const EdgeStyle& style,
                      std::span<const ScanLine> lines) {
  const ScanLine& head = lines.front();
  const std::ptrdiff_t step = image.step_bytes(head.step_x, head.step_y);
  const int first = -style.wing_px;
  const int last = style.core_px + style.wing_px - 1;
  if (std::abs(step) > 2) {
    for (int k = first; k <= last; ++k)
      __builtin_prefetch(image.address(head.x, head.y) + k * step);
    return;
  }
  for (const ScanLine& line : lines) {
    __builtin_prefetch(image.address(line.x, line.y) + first * step);
    __builtin_prefetch(image.address(line.x, line.y) + last * step);
  }
}

template <typename Level>
void fit_all(const ImageView& image, const EdgeStyle& style, std::span<const ScanLine> lines,
             std::span<EdgePoint> edges) {
  const std::size_t lanes = hn::Lanes(Tag());
  const auto run_from = [&](std::size_t first) {
    return lines.subspan(first, std::min(lanes, lines.size() - first));
  };
  Batch batch;
  BatchResult result;
  std::array<ScanLine, kMostLanes> last_run;
  std::size_t fetched = 0;
  for (std::size_t first = 0; first < lines.size(); first += lanes) {
    const std::span<const ScanLine> run = run_from(first);
    for (; fetched < std::min(first + kFetchAheadLines, lines.size()); fetched += lanes)
      fetch(image, style, run_from(fetched));
    // Lanes past the last line repeat it.
    if (run.size() < lanes)
      std::fill(std::copy(run.begin(), run.end(), last_run.begin()), last_run.end(), run.back());
    gather<Level>(image, style, run.size() < lanes ? last_run.data() : run.data(), batch);
    fit_batch(batch, style, result);
    for (std::size_t lane = 0; lane < run.size(); ++lane) {
      const ScanLine& line = run[lane];
      const float along_px = result.position_px[lane];
      edges[first + lane] = {
          static_cast<float>(line.x) + along_px * static_cast<float>(line.step_x),
          static_cast<float>(line.y) + along_px * static_cast<float>(line.step_y),
          result.weight[lane],
          result.blur_px[lane],
          result.contrast[lane],
          result.bright_level[lane],
          result.misfit[lane],
          line.tag};
    }
  }
}

}  // namespace

void fit_lines(const ImageView& image, const EdgeStyle& style, std::span<const ScanLine> lines,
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

void fit_edges_in_pixels(const ImageView& image, const EdgeStyle& style,
                         std::span<const ScanLine> lines, std::span<EdgePoint> edges) {
  HWY_DYNAMIC_DISPATCH(fit_lines)(image, style, lines, edges);
}

}  // namespace tensio
#endif
