// A furnace with lag: a heating element, a body that loses heat to the room, a sample in it, and a
// thermocouple that is slow and noisy.
#pragma once

#include <cstdint>
#include <random>

namespace tensio {

struct FurnaceSettings {
  double room_c = 22;
  double full_power_k = 1200;  // over the room, where it would end up
  double element_s = 20;
  double body_s = 600;
  double sample_s = 15;
  double sensor_s = 5;
  double noise_k = 0.03;
};

class VirtualFurnace {
 public:
  VirtualFurnace(const FurnaceSettings& settings, std::uint64_t seed)
      : settings_(settings), random_(seed) {}

  // Advances the furnace at its present power, which runs from 0 to 1.
  void advance_to(double time_s);
  void set_power(double share) { power_ = share; }

  [[nodiscard]] double sample_c() const { return settings_.room_c + sample_k_; }
  double read_c();

 private:
  FurnaceSettings settings_;
  std::mt19937_64 random_;
  double time_s_ = 0;
  double power_ = 0;

  // These temperatures are differences from the room's.
  double element_k_ = 0;
  double body_k_ = 0;
  double sample_k_ = 0;
  double sensor_k_ = 0;
};

}  // namespace tensio
