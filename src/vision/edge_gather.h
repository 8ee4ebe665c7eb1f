// Reads the pixels of scan lines into vectors, a line to a lane. edge_kernel.cpp includes this once
// for each instruction set, and the guard is the kind that Highway asks for.
#if defined(TENSIO_EDGE_GATHER) == defined(HWY_TARGET_TOGGLE)
#ifdef TENSIO_EDGE_GATHER
#undef TENSIO_EDGE_GATHER
#else
#define TENSIO_EDGE_GATHER
#endif

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>
#include <limits>

#include <hwy/highway.h>

#include "vision/scan_lines.h"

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

constexpr int kMostRows = 64;

HWY_INLINE V all(float value) { return hn::Set(Tag(), value); }

struct Batch {
  std::array<PerLane<std::int32_t>, EdgeStyle::kMostCorePx> levels;
  PerLane<std::int32_t> x, y, step_x, step_y, inner_sum, outer_sum;
  PerLane<float> wing_px, expected_px, cosine, curvature_per_px, tag;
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

using Words = hn::Vec<IntTag>;

// Four 32-bit words of each line.
struct Block {
  Words first, second, third, fourth;
};
constexpr int kBlockBytes = 16;

#if HWY_TARGET == HWY_SCALAR
HWY_INLINE Block load_block(const std::uint8_t* base, const PerLane<std::int32_t>& offsets) {
  std::array<std::int32_t, 4> words{};
  std::memcpy(words.data(), base + offsets[0], kBlockBytes);
  const auto word = [&](int k) { return hn::Set(IntTag(), words[k]); };
  return {word(0), word(1), word(2), word(3)};
}
#else
// Loads the bytes of every fourth line, side by side.
template <typename ByteTag>
HWY_INLINE hn::Vec<ByteTag> load_fourths(const std::uint8_t* base, const std::int32_t* offsets) {
  if constexpr (hn::MaxLanes(ByteTag()) == kBlockBytes) {
    return hn::LoadU(ByteTag(), base + *offsets);
  } else {
    using Half = hn::Half<ByteTag>;
    return hn::Combine(ByteTag(), load_fourths<Half>(base, offsets + hn::Lanes(Half()) / 4),
                       load_fourths<Half>(base, offsets));
  }
}

// Loading each line and transposing takes a fraction of the time of four gathers.
HWY_INLINE Block load_block(const std::uint8_t* base, const PerLane<std::int32_t>& offsets) {
  const IntTag tag;
  const auto line = [&](int k) HWY_ATTR {
    return hn::BitCast(tag,
                       load_fourths<hn::Repartition<std::uint8_t, IntTag> >(base, &offsets[k]));
  };
  const Words a = line(0), b = line(1), c = line(2), d = line(3);
  const Words low_ac = hn::InterleaveLower(tag, a, c), low_bd = hn::InterleaveLower(tag, b, d);
  const Words high_ac = hn::InterleaveUpper(tag, a, c), high_bd = hn::InterleaveUpper(tag, b, d);
  return {hn::InterleaveLower(tag, low_ac, low_bd), hn::InterleaveUpper(tag, low_ac, low_bd),
          hn::InterleaveLower(tag, high_ac, high_bd), hn::InterleaveUpper(tag, high_ac, high_bd)};
}
#endif

// Gathers lines that all run the same way through adjacent bytes, and all have wings or none. Most
// lines are such. `lowest` is where the first one's core begins in memory.
template <typename Level>
HWY_INLINE void gather_words(const std::uint8_t* lowest, const PerLane<std::int32_t>& offsets,
                             bool forward, int core_px, int wing_px, Batch& batch) {
  constexpr int kSize = sizeof(Level);
  constexpr int kPerWord = 4 / kSize;
  const Words mask = hn::Set(IntTag(), std::numeric_limits<Level>::max());
  const int core_bytes = kSize * core_px;
  const int wing_bytes = kSize * wing_px;
  for (int next = 0; next < core_bytes; next += kBlockBytes) {
    const int start = std::min(next, core_bytes + wing_bytes - kBlockBytes);
    const Block block = load_block(lowest + start, offsets);
    int k = start / kSize;
    for (Words word : {block.first, block.second, block.third, block.fourth}) {
      // A core is even, and so are these places.
      for (int part = 0; part < kPerWord; part += 2, k += 2) {
        if (k < 0 || k >= core_px) continue;
        if constexpr (kSize == 1) word = part > 0 ? hn::ShiftRight<16>(word) : word;
        hn::Store(word & mask, IntTag(), batch.levels[forward ? k : core_px - 1 - k].data());
        hn::Store(hn::ShiftRight<8 * kSize>(word) & mask, IntTag(),
                  batch.levels[forward ? k + 1 : core_px - 2 - k].data());
      }
    }
  }
  // Sums grow in the two halves of a word.
  const Words even_bytes = hn::Set(IntTag(), 0x00FF00FF);
  const Words low_half = hn::Set(IntTag(), 0xFFFF);
  const auto halves = [&](Words word) HWY_ATTR {
    return (word & low_half) + (hn::ShiftRight<16>(word) & low_half);
  };
  const auto partial = [&](Words word) HWY_ATTR {
    return kSize == 1 ? (word & even_bytes) + (hn::ShiftRight<8>(word) & even_bytes) : halves(word);
  };
  Words low = hn::Zero(IntTag());
  Words high = low;
  // The wings are read from both ends inward, so that a block's spare words lie within the line.
  for (int left = wing_bytes; left > 0; left -= kBlockBytes) {
    const Block before = load_block(lowest - left, offsets);
    const Block after = load_block(lowest + core_bytes + left - kBlockBytes, offsets);
    low += partial(before.first), high += partial(after.fourth);
    if (left > 4) low += partial(before.second), high += partial(after.third);
    if (left > 8) low += partial(before.third), high += partial(after.second);
    if (left > 12) low += partial(before.fourth), high += partial(after.first);
  }
  hn::Store(kSize == 1 ? halves(low) : low, IntTag(),
            (forward ? batch.inner_sum : batch.outer_sum).data());
  hn::Store(kSize == 1 ? halves(high) : high, IntTag(),
            (forward ? batch.outer_sum : batch.inner_sum).data());
}

// Gathers lines of bytes that have no wings, and are too short for a block.
HWY_INLINE void gather_short(const std::uint8_t* lowest, Words offsets, bool forward, int core_px,
                             Batch& batch) {
  const Words mask = hn::Set(IntTag(), 0xFF);
  for (int next = 0; next < core_px; next += 4) {
    const int start = std::min(next, core_px - 4);
    Words word =
        hn::GatherOffset(IntTag(), reinterpret_cast<const std::int32_t*>(lowest + start), offsets);
    for (int k = start; k < start + 4; ++k, word = hn::ShiftRight<8>(word))
      hn::Store(word & mask, IntTag(), batch.levels[forward ? k : core_px - 1 - k].data());
  }
  hn::Store(hn::Zero(IntTag()), IntTag(), batch.inner_sum.data());
  hn::Store(hn::Zero(IntTag()), IntTag(), batch.outer_sum.data());
}

// Gathers neighbouring columns of bytes: whole rows are loaded, and each lane then moves up by its
// own start, a power of two at a time. `later` is that start, in steps after the earliest.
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
  auto inner = hn::Zero(IntTag());
  auto outer = inner;
  const int past_core = wing_px + core_px;
  for (int k = 0; k < wing_px; ++k) inner += row(k), outer += row(past_core + k);
  for (int k = 0; k < most_later && wing_px > 0; ++k) {
    const auto moves = later > hn::Set(IntTag(), k);
    inner += hn::IfThenElseZero(moves, row(wing_px + k) - row(k));
    outer += hn::IfThenElseZero(moves, row(length + k) - row(past_core + k));
  }
  hn::Store(inner, IntTag(), batch.inner_sum.data());
  hn::Store(outer, IntTag(), batch.outer_sum.data());
  for (int bit = 2; bit <= most_later; bit *= 2) {
    const auto moves = hn::TestBit(later, hn::Set(IntTag(), bit));
    for (int k = wing_px; k < past_core + most_later - bit; ++k)
      hn::Store(hn::IfThenElse(moves, row(k + bit), row(k)), IntTag(), rows[k].data());
  }
  const auto odd = hn::TestBit(later, hn::Set(IntTag(), 1));
  const int next = std::min(most_later, 1);
  for (int k = 0; k < core_px; ++k)
    hn::Store(hn::IfThenElse(odd, row(wing_px + k + next), row(wing_px + k)), IntTag(),
              batch.levels[k].data());
}

// Returns false unless the lines are neighbouring columns that start near each other.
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

// The offset of each line's innermost pixel, from that of the first.
HWY_INLINE hn::Vec<IntTag> offsets_bytes(const ImageView& image, const std::int32_t* xs,
                                         const std::int32_t* ys) {
  const auto along = [](const std::int32_t* places, std::ptrdiff_t stride) HWY_ATTR {
    return (hn::LoadU(IntTag(), places) - hn::Set(IntTag(), places[0])) *
           hn::Set(IntTag(), static_cast<std::int32_t>(stride));
  };
  return along(xs, image.column_stride_bytes) + along(ys, image.row_stride_bytes);
}

// Lanes past the last line repeat it.
template <typename Number>
HWY_INLINE void take(const Number* column, std::size_t count, PerLane<Number>& lanes) {
  const hn::Rebind<Number, Tag> tag;
  auto values = hn::LoadU(tag, column);
  if (count < hn::Lanes(tag))
    values = hn::IfThenElse(hn::FirstN(tag, count), values, hn::Set(tag, column[count - 1]));
  hn::Store(values, tag, lanes.data());
}

template <typename Level>
HWY_INLINE void gather(const ImageView& image, const EdgeStyle& style, const ScanLines& lines,
                       std::size_t first, Batch& batch) {
  const std::size_t lanes = hn::Lanes(Tag());
  const std::size_t count = lines.size() - first;
  const auto from = lines.columns();
  const ScanLine head = lines[first];
  PerLane<std::int32_t> has_wings;
  take(from.x + first, count, batch.x);
  take(from.y + first, count, batch.y);
  take(from.step_x + first, count, batch.step_x);
  take(from.step_y + first, count, batch.step_y);
  take(from.has_wings + first, count, has_wings);
  take(from.expected_px + first, count, batch.expected_px);
  take(from.cosine + first, count, batch.cosine);
  take(from.curvature_per_px + first, count, batch.curvature_per_px);
  take(from.tag + first, count, batch.tag);
  const auto as_first = [](const PerLane<std::int32_t>& values, std::int32_t value) HWY_ATTR {
    return hn::Load(IntTag(), values.data()) == hn::Set(IntTag(), value);
  };
  const bool alike = hn::AllTrue(IntTag(), hn::And(hn::And(as_first(batch.step_x, head.step_x),
                                                           as_first(batch.step_y, head.step_y)),
                                                   as_first(has_wings, from.has_wings[first])));
  const int wing_px = head.has_wings ? style.wing_px : 0;
  hn::Store(all(static_cast<float>(wing_px)), Tag(), batch.wing_px.data());
  const std::ptrdiff_t step = image.step_bytes(head.step_x, head.step_y);
  if (alike && std::endian::native == std::endian::little && std::abs(step) == sizeof(Level)) {
    const std::uint8_t* lowest =
        image.address(head.x, head.y) + (step > 0 ? 0 : (style.core_px - 1) * step);
    const Words offsets = offsets_bytes(image, batch.x.data(), batch.y.data());
    if (sizeof(Level) == 1 && wing_px == 0 && style.core_px < kBlockBytes)
      return gather_short(lowest, offsets, step > 0, style.core_px, batch);
    PerLane<std::int32_t> starts;
    hn::Store(offsets, IntTag(), starts.data());
    return gather_words<Level>(lowest, starts, step > 0, style.core_px, wing_px, batch);
  }
  if (alike && sizeof(Level) == 1 && gather_columns(image, style, head, batch)) return;
  for (std::size_t lane = 0; lane < lanes; ++lane) {
    const ScanLine line = lines[first + std::min(lane, count - 1)];
    batch.wing_px[lane] = static_cast<float>(line.has_wings ? style.wing_px : 0);
    gather_one<Level>(image, style, line, lane, batch);
  }
}

// A new frame is not in cache, and no hardware prefetcher can follow an outline. Lines that cross
// rows share their cache lines with their neighbours, so only the first of those asks.
HWY_INLINE void fetch(const ImageView& image, const EdgeStyle& style, const ScanLines& lines,
                      std::size_t first) {
  const auto from = lines.columns();
  const std::ptrdiff_t step = image.step_bytes(from.step_x[first], from.step_y[first]);
  const std::uint8_t* inner = image.address(from.x[first], from.y[first]) - style.wing_px * step;
  const int length = style.core_px + 2 * style.wing_px;
  if (std::abs(step) > 2) {
    for (int k = 0; k < length; ++k) __builtin_prefetch(inner + k * step);
    return;
  }
  const std::uint8_t* outer = inner + (length - 1) * step;
  PerLane<std::int32_t> offsets;
  hn::Store(hn::IfThenElseZero(hn::FirstN(IntTag(), lines.size() - first),
                               offsets_bytes(image, from.x + first, from.y + first)),
            IntTag(), offsets.data());
  for (std::size_t lane = 0; lane < hn::Lanes(Tag()); ++lane) {
    __builtin_prefetch(inner + offsets[lane]);
    __builtin_prefetch(outer + offsets[lane]);
  }
}

}  // namespace
}  // namespace tensio::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
