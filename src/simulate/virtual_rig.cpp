#include "simulate/virtual_rig.h"

#include <algorithm>
#include <utility>

namespace tensio {
namespace {

// Stretched further, as while a drop is grown, the film gives way.
constexpr double kYieldStrain = 0.3;
constexpr double kCapShare = 0.03;  // of the full drop's volume
constexpr double kRemnantShare = 0.2;

}  // namespace

std::complex<double> RigSettings::modulus_at(double frequency_hz) const {
  const std::complex<double> turn(0, 2 * kPi * frequency_hz * relaxation_s);
  return equilibrium_modulus_mn_per_m +
         (limit_modulus_mn_per_m - equilibrium_modulus_mn_per_m) * turn / (1.0 + turn);
}

// The figures are typical of tin, and are a truth to test against, not reference data.
void melt_tin(RigSettings& settings) {
  settings.drop.geometry = Geometry::kSessile;
  settings.drop.tension_mn_per_m = 555;
  settings.drop.delta_rho_kg_per_m3 = 6979;
  settings.drop.holder_mm = 7;
  settings.drop.volume_mm3 = 180;
  settings.drop.camera.width_px = 480;
  settings.limit_modulus_mn_per_m = settings.equilibrium_modulus_mn_per_m = 0;
  settings.evaporation_ul_per_s = 0;
  settings.melts_at_c = 231.93;
  settings.tension_slope_mn_per_m_k = -0.08;
  settings.density_slope_kg_per_m3_k = -0.652;
}

// Szyszkowski's isotherm up to a CMC, and moduli that grow with the share of the surface that is
// taken.
void dissolve_surfactant(RigSettings& settings, double mmol_per_l) {
  constexpr double kCleanMnPerM = 72;
  constexpr double kSaturationPressureMnPerM = 10;
  constexpr double kAffinityLPerMmol = 2;
  constexpr double kCmcMmolPerL = 8;
  constexpr double kFreshShare = 0.3;
  const double activity = kAffinityLPerMmol * std::min(mmol_per_l, kCmcMmolPerL);
  const double pressure_mn_per_m = kSaturationPressureMnPerM * std::log1p(activity);
  settings.drop.tension_mn_per_m = kCleanMnPerM - pressure_mn_per_m;
  settings.fresh_excess_mn_per_m = kFreshShare * pressure_mn_per_m;
  settings.aimed_mn_per_m = kCleanMnPerM;
  settings.limit_modulus_mn_per_m =
      RigSettings{}.limit_modulus_mn_per_m * activity / (1 + activity);
  settings.equilibrium_modulus_mn_per_m =
      RigSettings{}.equilibrium_modulus_mn_per_m * activity / (1 + activity);
}

VirtualRig::VirtualRig(const RigSettings& settings)
    : settings_(settings),
      random_(settings.drop.seed),
      furnace_(settings.furnace, settings.drop.seed) {
  FilmSettings liquid = settings.drop;
  liquid.shear_mn_per_m.reset();
  const VirtualFilm full(liquid);
  // The share of the picture that the drop fills, which leaves room to grow it until it falls.
  constexpr double kFill = 0.56;
  liquid.tension_mn_per_m = settings.aimed_mn_per_m.value_or(liquid.tension_mn_per_m);
  camera_ = aimed_at(VirtualFilm(liquid).rest(), settings.drop.camera, kFill);
  cap_ =
      full.rest()
          .with_volume(settings.drop.tension_mn_per_m, kCapShare * full.rest().at_holder().volume)
          .value_or(full.rest());
  drop_ = settings.starts_empty ? cap_ : full.rest();
  volume_mm3_ = drop_->at_holder().volume;
  film_.log_area = std::log(drop_->at_holder().area);
}

void VirtualRig::set_rate(double rate_ul_per_s) {
  rates_.push_back({time_s() + settings_.delay_s, rate_ul_per_s});
}

double VirtualRig::pumped_ul(double from_s, double to_s) {
  double pumped = 0;
  while (from_s < to_s) {
    while (rates_.size() > 1 && rates_[1][0] <= from_s) rates_.pop_front();
    const double until_s = rates_.size() > 1 ? std::min(rates_[1][0], to_s) : to_s;
    const double motor_ul = rates_[0][1] * (until_s - from_s);
    const double slack_ul = std::clamp(slack_ul_ - motor_ul, 0.0, settings_.backlash_ul);
    pumped += motor_ul + slack_ul - slack_ul_;
    slack_ul_ = slack_ul;
    from_s = until_s;
  }
  return pumped;
}

// Exact for a strain that is linear between frames.
VirtualRig::Film VirtualRig::stretched_to(double area_mm2, double seconds) const {
  const double steps = seconds / settings_.relaxation_s;
  const double stretch = std::log(area_mm2) - film_.log_area;
  return {std::log(area_mm2), std::clamp(film_.strain + stretch, -kYieldStrain, kYieldStrain),
          std::clamp(film_.fading * std::exp(-steps) - stretch * std::expm1(-steps) / steps,
                     -kYieldStrain, kYieldStrain)};
}

double VirtualRig::warmth_k() const {
  return std::max(furnace_.sample_c() - settings_.melts_at_c.value_or(settings_.furnace.room_c),
                  0.0);
}

double VirtualRig::tension_of(const Film& film) const {
  const double tension =
      settings_.drop.tension_mn_per_m + settings_.drop.drift_mn_per_m_per_s * (time_s() - born_s_) +
      settings_.tension_slope_mn_per_m_k * warmth_k() +
      (has_a_drop_fallen_ ? settings_.fresh_excess_mn_per_m *
                                std::exp((grown_s_ - time_s()) / settings_.adsorption_s)
                          : 0) +
      settings_.equilibrium_modulus_mn_per_m * film.strain +
      (settings_.limit_modulus_mn_per_m - settings_.equilibrium_modulus_mn_per_m) * film.fading;
  return std::max(tension, 0.1 * settings_.drop.tension_mn_per_m);
}

void VirtualRig::advance(std::uint64_t frames) {
  const double before_s = time_s();
  const double seconds = static_cast<double>(frames) / settings_.frames_per_s;
  frame_ += frames;
  const double last_volume_mm3 = volume_mm3_;
  if (drop_) {
    const double density =
        settings_.drop.delta_rho_kg_per_m3 + settings_.density_slope_kg_per_m3_k * warmth_k();
    volume_mm3_ *= std::exchange(drop_->delta_rho_kg_per_m3, density) / density;
  }
  volume_mm3_ = std::max(
      volume_mm3_ + pumped_ul(before_s, time_s()) - settings_.evaporation_ul_per_s * seconds,
      cap_.at_holder().volume);
  // While a new drop grows, its surface stays fresh and unstrained.
  is_growing_ &= volume_mm3_ > last_volume_mm3 || time_s() < born_s_ + settings_.adsorption_s;
  if (is_growing_ && settings_.fresh_excess_mn_per_m > 0) {
    grown_s_ = time_s();
    film_ = {film_.log_area};
  }
  if (follow_skin()) return;
  // Tension depends on the area, and the area a little on the tension.
  double area_mm2 = std::exp(film_.log_area) * std::pow(volume_mm3_ / last_volume_mm3, 0.7);
  for (int round = 0; round < 2 && drop_; ++round) {
    drop_ = drop_->with_volume(tension_of(stretched_to(area_mm2, seconds)), volume_mm3_);
    if (drop_) area_mm2 = drop_->at_holder().area;
  }
  film_ = stretched_to(area_mm2, seconds);
  if (!drop_ && hangs(cap_.geometry)) let_fall();
}

// Returns true while there is a skin. One that is stretched too far tears, and leaves the liquid
// film.
bool VirtualRig::follow_skin() {
  constexpr double kStillShare = 0.01;
  if (!settings_.drop.shear_mn_per_m || !drop_) return false;
  if (!skin_) {
    if (!(std::abs(std::log(volume_mm3_ / still_volume_mm3_)) < kStillShare)) {
      still_volume_mm3_ = volume_mm3_;
      still_since_s_ = time_s();
    }
    if (time_s() < still_since_s_ + settings_.sets_after_s) return false;
    liquid_ = *drop_;
    skin_.emplace(liquid_, settings_.drop.law, settings_.limit_modulus_mn_per_m,
                  *settings_.drop.shear_mn_per_m);
  }
  drop_ = std::abs(std::log(volume_mm3_ / skin_->rest_volume_mm3())) < kYieldStrain
              ? skin_->with_volume(volume_mm3_)
              : std::nullopt;
  if (drop_) return true;
  skin_.reset();
  drop_ = liquid_;
  still_volume_mm3_ = 0;
  return false;
}

void VirtualRig::let_fall() {
  has_a_drop_fallen_ = true;
  born_s_ = grown_s_ = time_s();
  is_growing_ = true;
  drop_ = cap_.with_volume(tension_of({}), kRemnantShare * volume_mm3_).value_or(cap_);
  volume_mm3_ = drop_->at_holder().volume;
  film_ = {std::log(drop_->at_holder().area)};
}

GreyImage VirtualRig::photograph() {
  return tensio::photograph(stage_drop(drop_.value_or(cap_), camera_), camera_, random_);
}

}  // namespace tensio
