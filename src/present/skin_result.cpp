#include "present/skin_result.h"

#include <algorithm>
#include <string>

#include <fmt/format.h>

namespace tensio {
namespace {

std::string range_of(const google::protobuf::RepeatedField<double>& values) {
  if (values.empty()) return "-";
  const auto [least, most] = std::minmax_element(values.begin(), values.end());
  return fmt::format("{:.1f} to {:.1f}", *least, *most);
}

void add_skin_moduli(const v1::Skin& skin, Result& result) {
  const auto add = [&](const char* label, double value, double uncertainty, double sd) {
    result.add(label, measured(value, uncertainty, "mN/m"), of_which_random(sd));
  };
  const bool is_burst = skin.has_frequency_hz();
  add(is_burst ? "K' storage" : "K dilational", skin.dilational_modulus_mn_per_m(),
      skin.dilational_modulus_uncertainty_mn_per_m(), skin.dilational_modulus_sd_mn_per_m());
  if (is_burst)
    add("K'' loss", skin.dilational_loss_mn_per_m(), skin.dilational_loss_uncertainty_mn_per_m(),
        skin.dilational_loss_sd_mn_per_m());
  add(is_burst ? "G' storage" : "G shear", skin.shear_modulus_mn_per_m(),
      skin.shear_modulus_uncertainty_mn_per_m(), skin.shear_modulus_sd_mn_per_m());
  if (is_burst)
    add("G'' loss", skin.shear_loss_mn_per_m(), skin.shear_loss_uncertainty_mn_per_m(),
        skin.shear_loss_sd_mn_per_m());
  result.add("Poisson ratio", measured(skin.poisson_ratio(), skin.poisson_ratio_uncertainty()));
  if (is_burst) result.add("true strain", stated(100 * skin.strain_amplitude(), ".2f", "%"));
  result.add("reference", stated(skin.reference_tension_mn_per_m(), ".2f", "mN/m"),
             skin.has_reference_s() ? fmt::format(", at {:.2f} s", skin.reference_s())
                                    : ", the mean of the burst");
  for (const v1::Skin::State& state : skin.states()) {
    result.say(fmt::format("at {:+.1f} %", 100 * state.strain()),
               fmt::format("stress along the meridian {} mN/m, and around the axis {}",
                           range_of(state.meridian_stress_mn_per_m()),
                           range_of(state.hoop_stress_mn_per_m())));
  }
  if (skin.has_wrinkling_strain())
    result.add("wrinkles", "from a strain of ", stated(100 * skin.wrinkling_strain(), ".0f", "%"),
               fmt::format(", first {:.2f} mm from the apex", skin.wrinkling_depth_mm()));
  result.add("fit", "misses by ", stated(skin.misfit_px(), ".3f", "px"), " (rms) beyond the noise");
}

}  // namespace

Result result_of(const v1::Skin& skin) {
  Result result{fmt::format(
      "{} skin from {:.2f} to {:.2f} s{}", skin.law() == "hooke" ? "Hooke" : "Hencky",
      skin.start_s(), skin.end_s(),
      skin.has_frequency_hz() ? fmt::format(", at {:.4g} Hz", skin.frequency_hz()) : "")};
  if (skin.has_shear_modulus_mn_per_m()) add_skin_moduli(skin, result);
  result.take_warnings_of(skin);
  return result;
}

}  // namespace tensio
