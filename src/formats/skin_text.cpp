#include "formats/skin_text.h"

#include "formats/rheology_text.h"
#include "formats/rounding.h"

namespace tensio {
namespace {

std::string range_of(const google::protobuf::RepeatedField<double>& values) {
  if (values.empty()) return "-";
  const auto [least, most] = std::minmax_element(values.begin(), values.end());
  return fmt::format("{:.1f} to {:.1f}", *least, *most);
}

void append_skin_moduli(const v1::Skin& skin, std::string& text) {
  const auto add = [&](std::string_view label, double value, double uncertainty, double sd) {
    add_line(text, label,
             fmt::format("{} mN/m (of which random {:.2g})", with_error(value, uncertainty), sd));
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
  add_line(text, "Poisson ratio",
           with_error(skin.poisson_ratio(), skin.poisson_ratio_uncertainty()));
  if (is_burst)
    add_line(text, "true strain", fmt::format("{:.2f} %", 100 * skin.strain_amplitude()));
  add_line(text, "reference",
           fmt::format("{:.2f} mN/m, {}", skin.reference_tension_mn_per_m(),
                       skin.has_reference_s() ? fmt::format("at {:.2f} s", skin.reference_s())
                                              : "the mean of the burst"));
  for (const v1::Skin::State& state : skin.states()) {
    add_line(text, fmt::format("at {:+.1f} %", 100 * state.strain()),
             fmt::format("stress along the meridian {} mN/m, and around the axis {}",
                         range_of(state.meridian_stress_mn_per_m()),
                         range_of(state.hoop_stress_mn_per_m())));
  }
  if (skin.has_wrinkling_strain())
    add_line(text, "wrinkles",
             fmt::format("from a strain of {:.0f} %, first {:.2f} mm from the apex",
                         100 * skin.wrinkling_strain(), skin.wrinkling_depth_mm()));
  add_line(text, "fit",
           fmt::format("misses by {:.3f} px (rms) beyond the noise", skin.misfit_px()));
}

}  // namespace

void append_skin(const v1::Skin& skin, std::string& text) {
  if (skin.provisional()) {
    text += fmt::format(
        "  so far: K {}, G {} mN/m\n",
        with_error(skin.dilational_modulus_mn_per_m(),
                   skin.dilational_modulus_uncertainty_mn_per_m()),
        with_error(skin.shear_modulus_mn_per_m(), skin.shear_modulus_uncertainty_mn_per_m()));
    return;
  }
  text += fmt::format(
      "\n{} skin from {:.2f} to {:.2f} s{}\n", skin.law() == "hooke" ? "Hooke" : "Hencky",
      skin.start_s(), skin.end_s(),
      skin.has_frequency_hz() ? fmt::format(", at {:.4g} Hz", skin.frequency_hz()) : "");
  if (skin.has_shear_modulus_mn_per_m()) append_skin_moduli(skin, text);
  for (const std::string& warning : skin.warnings()) add_line(text, "warning", warning);
}

}  // namespace tensio
