// The stresses along a skin, and its moduli against frequency.
#include <algorithm>
#include <array>

#include <fmt/format.h>

#include "present/views/plots.h"

namespace tensio {

Plot stress_plot(const v1::Skin& skin) {
  Plot plot{"stresses", "Stresses in the skin", "Depth from the apex, mm", "Stress, mN/m"};
  for (const v1::Skin::State& state : skin.states()) {
    const auto add = [&](const char* name, const char* colour, const auto& stresses) {
      Series series{fmt::format("{} at {:+.1f} %", name, 100 * state.strain()), colour,
                    state.strain() < 0 ? Series::Style::kLine : Series::Style::kThin};
      for (int i = 0; i < std::min(stresses.size(), state.depth_mm_size()); ++i)
        series.points.push_back({state.depth_mm(i), stresses[i]});
      plot.series.push_back(series);
    };
    const bool is_compressed = state.strain() < 0;
    add("Meridian", is_compressed ? "storage" : "area", state.meridian_stress_mn_per_m());
    add("Hoop", is_compressed ? "loss" : "volume", state.hoop_stress_mn_per_m());
  }
  return plot;
}

Plot skin_sweep_plot(const RunDigest& run) {
  using Style = Series::Style;
  Plot plot{"skin-sweep",
            "The skin's moduli against frequency",
            "Frequency, Hz",
            "Modulus, mN/m",
            {{"K′", "storage", Style::kPoints},
             {"K″", "loss", Style::kPoints},
             {"G′", "area", Style::kPoints},
             {"G″", "volume", Style::kPoints}},
            true};
  const auto add = [&](const v1::Skin& skin) {
    if (!skin.has_shear_loss_mn_per_m()) return;
    const std::array<Vec2, 4> parts = {
        {{skin.dilational_modulus_mn_per_m(), skin.dilational_modulus_uncertainty_mn_per_m()},
         {skin.dilational_loss_mn_per_m(), skin.dilational_loss_uncertainty_mn_per_m()},
         {skin.shear_modulus_mn_per_m(), skin.shear_modulus_uncertainty_mn_per_m()},
         {skin.shear_loss_mn_per_m(), skin.shear_loss_uncertainty_mn_per_m()}}};
    for (std::size_t i = 0; i < parts.size(); ++i) {
      plot.series[i].points.push_back({skin.frequency_hz(), parts[i].x});
      plot.series[i].errors.push_back(parts[i].y);
    }
    const auto [lowest_hz, highest_hz] = plot.x_range.value_or(std::array<double, 2>{INFINITY, 0});
    plot.x_range = {std::min(lowest_hz, skin.frequency_hz() / 2),
                    std::max(highest_hz, skin.frequency_hz() * 2)};
  };
  for (const v1::Event& event : run.findings) add(event.skin());
  if (run.skin && run.skin->provisional()) add(*run.skin);
  return plot;
}

}  // namespace tensio
