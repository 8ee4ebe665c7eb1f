#include "benchmarks/frame_pool.h"

#include <array>
#include <memory>

#include "simulate/virtual_film.h"

namespace tensio {
namespace {

constexpr std::size_t kPoolBytes = 256 << 20;

// The fastest part of the cycle, played forward and back.
constexpr std::array kSteps = {-1, 0, 1, 0};
constexpr double kFramesPerCycle = 40;

}  // namespace

FramePool& FramePool::of(int width_px, int height_px, int bits) {
  static std::unique_ptr<FramePool> pool;
  static std::array<int, 3> key;
  if (!pool || key != std::array{width_px, height_px, bits}) {
    pool.reset();
    pool.reset(new FramePool(width_px, height_px, bits));
    key = {width_px, height_px, bits};
  }
  return *pool;
}

FramePool::FramePool(int width_px, int height_px, int bits) {
  const FilmSettings truth{
      .frequency_hz = 1,
      .camera = {.width_px = width_px, .height_px = height_px, .tilt_deg = 0.5, .bits = bits}};
  settings_ = {.delta_rho_kg_per_m3 = truth.delta_rho_kg_per_m3, .needle_mm = truth.holder_mm};
  VirtualFilm film(truth);
  for (const int step : kSteps) frames_.push_back(film.frame_at(step / kFramesPerCycle));
  const std::size_t frame_bytes = std::size_t{1} * width_px * height_px * bits / 8;
  while (frames_.size() * frame_bytes < kPoolBytes || frames_.size() % kSteps.size() != 0) {
    frames_.push_back(frames_[frames_.size() - kSteps.size()]);
  }
}

ImageView FramePool::next() { return frames_[next_++ % frames_.size()].view(); }

}  // namespace tensio
