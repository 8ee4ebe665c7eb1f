#include "skin/postures.h"

#include <algorithm>

#include "common/numbers.h"
#include "skin/small_matrix.h"

namespace tensio {
namespace {

constexpr double kMostUnseenShare = 0.1;
constexpr int kPhases = 8;
constexpr int kTrendTerms = 3;
constexpr int kMostSkinHarmonics = (kSmallMatrixRows - kTrendTerms) / 2;

// More frames at one size do not average the edge's own errors out.
constexpr double kFullWeightFrames = 50;

// The frames, less the places that many of them lack, and then less the frames that lack any other.
std::vector<SkinFrame> whole_frames(SkinFrames given) {
  std::vector<SkinFrame> frames(given.begin(), given.end());
  std::array<bool, kOutlinePlaces> kept{};
  for (int place = 0; place < kOutlinePlaces; ++place) {
    const auto lacks = [&](const SkinFrame& frame) { return frame.outline[place].x == 0; };
    kept[place] = static_cast<double>(std::ranges::count_if(frames, lacks)) <=
                  kMostUnseenShare * static_cast<double>(frames.size());
    if (kept[place]) std::erase_if(frames, lacks);
  }
  for (SkinFrame& frame : frames) {
    for (int place = 0; place < kOutlinePlaces; ++place) {
      if (!kept[place]) frame.outline[place] = {};
    }
  }
  return frames;
}

SkinFrame mixture_of(SkinFrames frames, const std::vector<double>& shares) {
  SkinFrame sum;
  for (std::size_t i = 0; i < frames.size(); ++i) {
    if (shares[i] != 0) add_share(sum, shares[i], frames[i]);
  }
  return sum;
}

using Terms = std::array<double, kSmallMatrixRows>;

// `time` runs from -1 to 1.
Terms terms_at(double time, double phase_rad) {
  Terms terms = {1, time, square(time) - 1.0 / 3};
  for (int k = 0; k < kMostSkinHarmonics; ++k) {
    terms[kTrendTerms + 2 * k] = std::cos((k + 1) * phase_rad);
    terms[kTrendTerms + 2 * k + 1] = std::sin((k + 1) * phase_rad);
  }
  return terms;
}

// The share of each frame in each of the first `count` terms, by least squares.
std::vector<std::vector<double>> shares_in_terms(const std::vector<Terms>& rows, int count) {
  SmallMatrix normal = SmallMatrix::Zero(count, count);
  for (const Terms& row : rows) {
    for (int i = 0; i < count * count; ++i)
      normal(i / count, i % count) += row[i / count] * row[i % count];
  }
  const SmallMatrix inverse = solve_general(normal, identity_like(normal));
  std::vector shares(count, std::vector<double>(rows.size()));
  for (std::size_t frame = 0; frame < rows.size(); ++frame) {
    for (int i = 0; i < count * count; ++i)
      shares[i / count][frame] += inverse(i / count, i % count) * rows[frame][i % count];
  }
  return shares;
}

}  // namespace

void add_share(SkinFrame& sum, double share, const SkinFrame& more) {
  for (const auto part : {&SkinFrame::time_s, &SkinFrame::log_area_px2, &SkinFrame::log_volume_px3,
                          &SkinFrame::apex_radius_px, &SkinFrame::beta, &SkinFrame::height_px})
    sum.*part += share * more.*part;
  for (int i = 0; i < kOutlinePlaces; ++i)
    sum.outline[i] = sum.outline[i] + share * more.outline[i];
}

Postures postures_by_volume(SkinFrames given, int groups) {
  const std::vector<SkinFrame> frames = whole_frames(given);
  const auto [least, most] = std::ranges::minmax(frames, {}, &SkinFrame::log_volume_px3);
  constexpr double kNarrowestGroup = 0.004;
  const double width =
      std::max((most.log_volume_px3 - least.log_volume_px3) / (groups - 1e-6), kNarrowestGroup);
  std::vector<std::vector<std::size_t>> members(groups);
  for (std::size_t i = 0; i < frames.size(); ++i)
    members[static_cast<int>((frames[i].log_volume_px3 - least.log_volume_px3) / width)].push_back(
        i);

  Postures postures{.scatter = std::vector<Outline>(frames.size())};
  for (const std::vector<std::size_t>& group : members) {
    const auto count = static_cast<double>(group.size());
    // One frame alone shows no scatter, and may be a glitch.
    if (count < 2) continue;
    Posture& posture =
        postures.all.emplace_back(Posture{.weight = std::min(count, kFullWeightFrames),
                                          .shares = std::vector<double>(frames.size())});
    for (const std::size_t i : group) posture.shares[i] = 1 / count;
    posture.mean = mixture_of(frames, posture.shares);
    for (const std::size_t i : group) {
      for (int place = 0; place < kOutlinePlaces; ++place)
        postures.scatter[i][place] = std::sqrt(count / (count - 1)) *
                                     (frames[i].outline[place] - posture.mean.outline[place]);
    }
  }
  return postures;
}

Postures postures_by_phase(SkinFrames given, double frequency_hz) {
  const std::vector<SkinFrame> frames = whole_frames(given);
  const auto count = static_cast<double>(frames.size());
  const double span_s = frames.back().time_s - frames.front().time_s;
  const int harmonics = static_cast<int>(
      std::min<double>((count / (span_s * frequency_hz) - 1.5) / 2, kMostSkinHarmonics));
  const int terms = kTrendTerms + 2 * harmonics;
  if (span_s * frequency_hz < 1 || harmonics < 1 || count < 2 * terms) return {};
  std::vector<Terms> rows;
  rows.reserve(frames.size());
  for (const SkinFrame& frame : frames) {
    const double since_s = frame.time_s - frames.front().time_s;
    rows.push_back(terms_at(2 * since_s / span_s - 1, 2 * kPi * frequency_hz * since_s));
  }
  const auto shares = shares_in_terms(rows, terms);
  std::vector<SkinFrame> coefficients;
  coefficients.reserve(terms);
  for (const std::vector<double>& of_term : shares)
    coefficients.push_back(mixture_of(frames, of_term));

  Postures postures{.frequency_hz = frequency_hz};
  const double widening = std::sqrt(count / (count - terms));
  for (std::size_t i = 0; i < frames.size(); ++i) {
    SkinFrame left;
    add_share(left, widening, frames[i]);
    for (int term = 0; term < terms; ++term)
      add_share(left, -widening * rows[i][term], coefficients[term]);
    postures.scatter.push_back(left.outline);
  }
  // The cycle's phases are counted from the largest volume, so that the first posture is the
  // largest.
  const double peak_rad = std::atan2(coefficients[kTrendTerms + 1].log_volume_px3,
                                     coefficients[kTrendTerms].log_volume_px3);
  for (int phase = 0; phase < kPhases; ++phase) {
    const double phase_rad = 2 * kPi * phase / kPhases;
    Terms row = terms_at(0, peak_rad + phase_rad);
    row[kTrendTerms - 1] = 0;
    Posture& posture = postures.all.emplace_back(
        Posture{.turn = std::polar(1.0, phase_rad), .shares = std::vector<double>(frames.size())});
    for (int term = 0; term < terms; ++term) {
      add_share(posture.mean, row[term], coefficients[term]);
      for (std::size_t i = 0; i < frames.size(); ++i)
        posture.shares[i] += row[term] * shares[term][i];
    }
  }
  return postures;
}

}  // namespace tensio
