#include "control/shedding.h"

#include <algorithm>

namespace tensio {
namespace {

// A drop in flight, or a remnant that still shakes, gives a wrong volume for a frame or two.
constexpr std::size_t kSightingsToBelieve = 3;

// A fall leaves under half of the drop on the needle, and less on a thin one.
constexpr double kFallenShare = 0.65;

constexpr double kMostUnseenUl = 20;
constexpr double kUsedUpShare = 0.98;

}  // namespace

void Shedding::count(const DropReading& reading) {
  recent_.push_back(reading);
  if (recent_.size() > kSightingsToBelieve) recent_.pop_front();
  if (recent_.size() < kSightingsToBelieve) return;
  const auto [least, most] = std::ranges::minmax(recent_, {}, &DropReading::volume_mm3);
  if (*most.volume_mm3 < kFallenShare * largest_mm3_) {
    ++fallen_;
    largest_mm3_ = 0;
  } else if (least.falling_volume_mm3) {
    largest_mm3_ = std::max(largest_mm3_, *least.volume_mm3);
    heaviest_mm3_ = std::max(heaviest_mm3_, largest_mm3_);
  }
}

std::optional<double> Shedding::rate_for(const DropReading& reading, double travel_ul,
                                         double coast_s) {
  // A cap that is just forming may pass for a resting drop, but not one with a shape of its own.
  const bool rests = !reading.hangs.value_or(true) && reading.tension_mn_per_m;
  resting_sightings_ = rests ? resting_sightings_ + 1 : 0;
  if (resting_sightings_ > kSightingsToBelieve) throw DoseFault{{StopCause::kCannotShed}};
  if (reading.hangs.value_or(false) && reading.volume_mm3) {
    seen_ul_ = travel_ul;
    count(reading);
  }
  if (fallen_ == step_.drops) return std::nullopt;
  if (travel_ul - seen_ul_ > std::max(kMostUnseenUl, heaviest_mm3_))
    throw DoseFault{{StopCause::kNoDropGrew, travel_ul - seen_ul_}};
  const double used_ul = travel_ul - start_ul_;
  if (used_ul > kUsedUpShare * step_.most_ul)
    throw DoseFault{{StopCause::kTooFewFell, static_cast<double>(fallen_),
                     static_cast<double>(step_.drops), step_.most_ul}};
  return std::min(step_.rate_ul_per_s, (step_.most_ul - used_ul) / coast_s);
}

}  // namespace tensio
