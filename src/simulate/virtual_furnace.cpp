#include "simulate/virtual_furnace.h"

#include <algorithm>
#include <cmath>

namespace tensio {

void VirtualFurnace::advance_to(double time_s) {
  constexpr double kLongestStepS = 0.25;
  while (time_s_ < time_s) {
    const double step_s = std::min(time_s - time_s_, kLongestStepS);
    const auto follow = [step_s](double& own_k, double other_k, double lag_s) {
      own_k -= (other_k - own_k) * std::expm1(-step_s / lag_s);
    };
    follow(element_k_, power_ * settings_.full_power_k, settings_.element_s);
    follow(body_k_, element_k_, settings_.body_s);
    follow(sample_k_, body_k_, settings_.sample_s);
    follow(sensor_k_, body_k_, settings_.sensor_s);
    time_s_ += step_s;
  }
}

double VirtualFurnace::read_c() {
  return settings_.room_c + sensor_k_ +
         settings_.noise_k * std::normal_distribution<double>()(random_);
}

}  // namespace tensio
