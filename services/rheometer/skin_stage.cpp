#include "rheometer/skin_stage.h"

#include <algorithm>
#include <utility>

#include "common/numbers.h"
#include "materials/needles.h"
#include "model/geometry.h"
#include "rheometer/result_events.h"
#include "settings/skin_options.h"
#include "setup/measure_options.h"
#include "setup/settings_changes.h"
#include "setup/settings_message.h"

namespace tensio {
namespace {

std::optional<SkinFrame> frame_in(const v1::Sample& sample) {
  const v1::Sample::Outline& outline = sample.outline();
  if (outline.radius_px_size() != kOutlinePlaces || outline.from_holder_px_size() != kOutlinePlaces)
    return std::nullopt;
  const double scale = sample.px_per_mm();
  const bool hangs = sample.geometry() == name_of(Geometry::kPendant) ||
                     sample.geometry() == name_of(Geometry::kRising);
  SkinFrame frame{.time_s = sample.time_s(),
                  .log_area_px2 = std::log(sample.area_mm2() * square(scale)),
                  .log_volume_px3 = std::log(sample.volume_mm3() * square(scale) * scale),
                  .apex_radius_px = sample.apex_radius_mm() * scale,
                  .beta = hangs ? -sample.bond() : sample.bond(),
                  .height_px = sample.height_mm() * scale};
  double sum = frame.time_s + frame.log_area_px2 + frame.log_volume_px3;
  for (int i = 0; i < kOutlinePlaces; ++i) {
    frame.outline[i] = {outline.radius_px(i), outline.from_holder_px(i)};
    sum += frame.outline[i].x + frame.outline[i].y;
  }
  return std::isfinite(sum) ? std::optional(frame) : std::nullopt;
}

double strain_of(const SkinShape& shape, const SkinModuli& moduli) {
  return std::log(shape.profile.back().area / moduli.rest_area_px2);
}

void fill(const SkinShape& shape, double px_per_mm, v1::Skin::State& out) {
  out.set_volume_mm3(shape.profile.back().volume / std::pow(px_per_mm, 3));
  out.set_apex_pressure_pa(shape.apex_pressure * px_per_mm);
  for (std::size_t i = 0; i < shape.profile.size(); i += 2) {
    out.add_depth_mm(shape.profile[i].z / px_per_mm);
    out.add_radius_mm(shape.profile[i].x / px_per_mm);
    out.add_meridian_stress_mn_per_m(shape.stresses[i].meridian);
    out.add_hoop_stress_mn_per_m(shape.stresses[i].hoop);
    out.add_local_strain(shape.stresses[i].area_strain);
  }
}

void fill(const SkinModuli& moduli, double px_per_mm, v1::Skin& out) {
  using S = v1::Skin;
  using Setter = void (S::*)(double);
  const auto set = setter_of(out);
  const auto set_all = [&](SkinUnknown which, Setter value, Setter sd, Setter uncertainty) {
    set(value, moduli.values[which]);
    set(sd, moduli.errors.random[which]);
    set(uncertainty, moduli.errors.whole[which]);
  };
  set_all(kDilational, &S::set_dilational_modulus_mn_per_m, &S::set_dilational_modulus_sd_mn_per_m,
          &S::set_dilational_modulus_uncertainty_mn_per_m);
  set_all(kShear, &S::set_shear_modulus_mn_per_m, &S::set_shear_modulus_sd_mn_per_m,
          &S::set_shear_modulus_uncertainty_mn_per_m);
  if (out.has_frequency_hz()) {
    set_all(kDilationalLoss, &S::set_dilational_loss_mn_per_m, &S::set_dilational_loss_sd_mn_per_m,
            &S::set_dilational_loss_uncertainty_mn_per_m);
    set_all(kShearLoss, &S::set_shear_loss_mn_per_m, &S::set_shear_loss_sd_mn_per_m,
            &S::set_shear_loss_uncertainty_mn_per_m);
  }
  set(&S::set_poisson_ratio, moduli.poisson_ratio);
  set(&S::set_poisson_ratio_uncertainty, moduli.poisson_ratio_uncertainty);
  set(&S::set_reference_tension_mn_per_m, moduli.rest_tension_mn_per_m);
  set(&S::set_strain_amplitude, moduli.strain_amplitude);
  set(&S::set_misfit_px, moduli.errors.misfit_px);
  for (const SkinShape& shape : moduli.extremes) {
    S::State& state = *out.add_states();
    state.set_strain(strain_of(shape, moduli));
    fill(shape, px_per_mm, state);
  }
  if (!moduli.wrinkling) return;
  const std::vector<SkinStress>& stresses = moduli.wrinkling->stresses;
  const auto first = std::ranges::find(stresses, 0.0, &SkinStress::hoop) - stresses.begin();
  out.set_wrinkling_strain(strain_of(*moduli.wrinkling, moduli));
  out.set_wrinkling_depth_mm(
      moduli.wrinkling->profile[first + std::ranges::count(stresses, 0.0, &SkinStress::hoop) / 2]
          .z /
      px_per_mm);
}

}  // namespace

SkinStage::SkinStage(bool running_estimates, EventSink sink)
    : running_estimates_(running_estimates),
      sink_(std::move(sink)),
      watch_([this](const SkinResult& result) { publish(result); }) {}

void SkinStage::take_settings(const v1::Settings& settings) {
  TrackerSettings given;
  Options options = measure_options(given);
  // The calibration's value is the name of a file on the tracker's machine.
  std::erase_if(options, [](const Option& option) { return option.value.is_a_path(); });
  set_options_in(settings, options);
  settings_ = given.measure.skin;
  needle_mm_ = given.measure.needle_mm.value_or(0);
  std::string outline_settings = settings.calibration();
  for (const char* key : {"gamma", "learn_camera", "baseline", "geometry", "skin_reference_s"})
    outline_settings += '\n' + setting_in(settings, key);
  if (std::exchange(outline_settings_, outline_settings) != outline_settings || !settings_.law)
    begin_surface();
  watch_.facts.law = settings_.law.value_or(SkinLaw::kHencky);
}

void SkinStage::take_facts(const v1::Sample& sample) {
  SkinFacts& facts = watch_.facts;
  if (sample.has_tension_mn_per_m()) {
    weight_mn_per_m_mm2_ =
        sample.tension_mn_per_m() * sample.bond() / square(sample.apex_radius_mm());
    facts.aspect_sd = sample.pixel_aspect_uncertainty();
    facts.readout_sd_s = std::hypot(sample.readout_uncertainty_s(), sample.readout_s());
    facts.scale_sd_share = sample.tension_by_scale();
    facts.inter_frame = sample.has_tension_per_strain_by_compression();
    // What the tracker learns of its camera holds for the earlier frames too.
    const double before = std::exchange(aspect_, sample.pixel_aspect());
    if (before > 0 && aspect_ > 0 && before != aspect_)
      watch_.rescale(std::abs(sample.tilt_deg()) < 45 ? Vec2{1, aspect_ / before}
                                                      : Vec2{aspect_ / before, 1});
  }
  const v1::Sample::Outline& outline = sample.outline();
  facts.px_per_mm = sample.px_per_mm();
  facts.needle_px = needle_mm_ * facts.px_per_mm;
  facts.weight_mn_per_m_px2 = weight_mn_per_m_mm2_ / square(facts.px_per_mm);
  facts.view = {outline.centre_px(), outline.picture_height_px(),
                outline.radial_uncertainty_per_px2(), outline.edge_uncertainty_px()};
}

void SkinStage::add(const v1::Sample& sample, bool is_in_a_burst) {
  const std::optional<SkinFrame> frame =
      settings_.law && sample.has_outline() ? frame_in(sample) : std::nullopt;
  if (!frame) return;
  take_facts(sample);
  if (!(weight_mn_per_m_mm2_ > 0)) return;
  source_ = sample.source();
  watch_.add(*frame);
  if (running_estimates_ && !is_in_a_burst && !is_marked_) watch_.estimate();
}

void SkinStage::measure_burst(const Modulus& burst) {
  watch_.measure_burst(burst.start_s, burst.end_s, burst.frequency_hz, burst.provisional);
}

void SkinStage::follow_mark(bool is_marked) {
  if (std::exchange(is_marked_, is_marked) == is_marked) return;
  if (is_marked) {
    watch_.start_again();
  } else {
    watch_.mark_reference();
  }
}

void SkinStage::publish(const SkinResult& result) {
  // A deformation that has hardly begun tells nothing yet.
  if (result.provisional && !result.moduli) return;
  v1::Event event;
  v1::Skin& out = *event.mutable_skin();
  out.set_provisional(result.provisional);
  out.set_start_s(result.start_s);
  out.set_end_s(result.end_s);
  out.mutable_law()->assign(kSkinLawNames[static_cast<int>(result.facts.law)]);
  setter_of(out)(&v1::Skin::set_reference_s, result.reference_s);
  if (result.frequency_hz > 0) out.set_frequency_hz(result.frequency_hz);
  if (result.moduli) fill(*result.moduli, result.facts.px_per_mm, out);
  out.set_source(source_);
  add_warnings(result.warnings, out);
  sink_(event);
}

}  // namespace tensio
