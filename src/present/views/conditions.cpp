#include "present/views/conditions.h"

#include <set>
#include <utility>

#include <fmt/format.h>

#include "common/calendar.h"
#include "common/errors.h"
#include "materials/fluids.h"
#include "materials/needles.h"
#include "setup/settings_changes.h"

namespace tensio {
namespace {

// Reads one run's last settings and measured frame.
class Conditions {
 public:
  explicit Conditions(const RunDigest& run)
      : settings(run.settings.back().settings),
        sample(run.last_measured ? *run.last_measured : v1::Sample::default_instance()) {}

  [[nodiscard]] std::string given(const std::string& key) const {
    return setting_in(settings, key);
  }

  [[nodiscard]] std::string phase(const std::string& key) const {
    const Fluid* fluid = fluid_named(given(key));
    if (fluid == nullptr) return given(key).empty() ? "" : given(key) + " kg/m³";
    const double celsius = sample.temperature_c();
    if (!sample.has_temperature_c() || celsius < fluid->coldest_c || celsius > fluid->hottest_c)
      return std::string(fluid->name);
    return fmt::format("{} ({:.1f} kg/m³)", fluid->name, fluid->density_kg_per_m3(celsius));
  }

  [[nodiscard]] std::string delta_rho() const {
    if (!sample.has_delta_rho_kg_per_m3() && !settings.has_delta_rho_kg_per_m3()) return "";
    return fmt::format("{:.1f} kg/m³", sample.has_delta_rho_kg_per_m3()
                                           ? sample.delta_rho_kg_per_m3()
                                           : settings.delta_rho_kg_per_m3());
  }

  [[nodiscard]] std::string needle() const {
    if (given("needle").empty())
      return given("needle_mm").empty() ? "" : given("needle_mm") + " mm";
    try {
      return fmt::format("{:g} mm, the nominal one of gauge {}", gauge_diameter_mm(given("needle")),
                         given("needle"));
    } catch (const UserError&) {
      return "gauge " + given("needle");
    }
  }

  [[nodiscard]] std::string scale_source() const {
    return !needle().empty()            ? "from the needle's outer diameter"
           : given("px_per_mm").empty() ? "from the calibration"
                                        : "as given";
  }

  [[nodiscard]] std::string method() const {
    const std::string& name = sample.method();
    return name == "energy" ? "a fit of the Young–Laplace shape to the picture's grey levels"
           : name == "median"
               ? "a fit of the Young–Laplace shape by medians, which bears a soiled outline"
           : name == "curvature"
               ? "a regression of the outline's curvature against hydrostatic pressure"
           : name == "plane" ? "the selected-plane method"
                             : "a Levenberg–Marquardt fit of the Young–Laplace shape to the edge, "
                               "which Gaussian fits had "
                               "located to a fraction of a pixel";
  }

  [[nodiscard]] std::string shape() const {
    const std::string& name = sample.geometry();
    return name == "rising"    ? "rising drop or bubble"
           : name == "captive" ? "captive bubble"
                               : name + " drop";
  }

  const v1::Settings& settings;
  const v1::Sample& sample;
};

// The range of a field over a run's bursts, as in "0.1 Hz" or "0.1 to 1 Hz".
std::string range_of(const RunDigest& run, double (v1::Modulus::*field)() const, double factor,
                     std::string_view unit) {
  std::set<double> values;
  for (const RunDigest::Burst& burst : run.bursts) values.insert(factor * (burst.modulus.*field)());
  const std::string least = fmt::format("{:.2g}", *values.begin());
  const std::string most = fmt::format("{:.2g}", *values.rbegin());
  return least == most ? fmt::format("{} {}", least, unit)
                       : fmt::format("{} to {} {}", least, most, unit);
}

std::string dynamics_of(const RunDigest& run) {
  std::string text;
  const auto has = [&](const auto& test) { return std::ranges::any_of(run.findings, test); };
  if (has([](const v1::Event& event) {
        return event.kinetics().has_equilibrium_tension_mn_per_m() &&
               !event.kinetics().has_mean_tension_mn_per_m();
      }))
    text +=
        " The equilibrium tension is the long-time limit of tension against the age of the "
        "surface.";
  if (!run.bursts.empty()) {
    text += fmt::format(
        " The area A was oscillated at {}, with an amplitude of {}. The dilational modulus E = E′ "
        "+ iE″ = dγ/d ln A was "
        "found by fitting sinusoids, with harmonics and a trend, to γ and A.",
        range_of(run, &v1::Modulus::frequency_hz, 1, "Hz"),
        range_of(run, &v1::Modulus::strain_amplitude, 100, "%"));
    if (run.bursts.back().modulus.has_blank_storage_mn_per_m())
      text += " The response of a clean liquid was subtracted from it.";
  }
  if (run.skin && run.skin->has_shear_modulus_mn_per_m())
    text += fmt::format(
        " The dilational and shear moduli of the skin were fitted to its outlines, with {}'s law.",
        run.skin->law() == "hooke" ? "Hooke" : "Hencky");
  return text;
}

}  // namespace

TextTable condition_table(const RunDigest& run) {
  TextTable table{"Conditions", {"Of", "Value"}};
  const auto add = [&](const std::string& name, const std::string& value) {
    if (!value.empty()) table.rows.push_back({name, value});
  };
  add("Sample", run.labels.title());
  add("Notes", run.labels.notes);
  if (run.settings.empty()) return table;
  const Conditions facts(run);
  const v1::Sample& sample = facts.sample;
  add("Measured",
      fmt::format("{}, from {}",
                  date_text("%Y-%m-%d at %H:%M", run.settings.front().settings.unix_s()),
                  without_folders(facts.settings.source())));
  if (!sample.geometry().empty()) add("Shape", facts.shape());
  add("Inside", facts.phase("drop_density"));
  add("Around it", facts.phase("ambient_density"));
  add("Density difference Δρ", facts.delta_rho());
  if (sample.has_temperature_c())
    add("Temperature T", fmt::format("{:.1f} °C", sample.temperature_c()));
  add("Gravity g", (facts.given("gravity").empty() ? "9.80665" : facts.given("gravity")) + " m/s²");
  add("Needle's outer diameter", facts.needle());
  if (sample.has_px_per_mm())
    add("Scale", fmt::format("{:.5g} px/mm, {}", sample.px_per_mm(), facts.scale_source()));
  add("Calibration",
      facts.given("calibration").empty() ? "none" : without_folders(facts.given("calibration")));
  return table;
}

std::string Methods::text() const { return words[0] + (scale ? scale->text() : "") + words[1]; }

Methods methods_of(const RunDigest& run) {
  if (run.settings.empty() || !run.last_measured) return {};
  const Conditions facts(run);
  const v1::Sample& sample = facts.sample;
  std::string text = facts.settings.source() == kRigName ? "These data are simulated. " : "";
  text += fmt::format("The shape of a {}", facts.shape());
  if (fluid_named(facts.given("drop_density")) != nullptr &&
      fluid_named(facts.given("ambient_density")) != nullptr)
    text += fmt::format(", with the density of {} inside and that of {} around it,",
                        facts.phase("drop_density"), facts.phase("ambient_density"));
  text += " was analysed with " + facts.settings.program();
  if (const double span_s = run.timed ? run.span[1] - run.span[0] : 0; span_s > 0)
    text += fmt::format(", at {:.3g} frames a second",
                        static_cast<double>(run.frames - 1) / run.sample_share / span_s);
  if (sample.has_temperature_c() && !run.has(kTemperatureChannel))
    text += fmt::format(", at {:.1f} °C", sample.temperature_c());
  text += fmt::format(". {} from {}.",
                      sample.has_tension_mn_per_m() ? "The tension γ, the area and the volume came"
                                                    : "The shape came",
                      facts.method());
  if (!facts.delta_rho().empty() && !run.has(kTemperatureChannel))
    text += fmt::format(" The density difference was taken as Δρ = {}.", facts.delta_rho());
  Methods methods{{std::exchange(text, "")}};
  if (sample.has_px_per_mm()) {
    methods.words[0] += " The scale was ";
    methods.scale = stated(sample.px_per_mm(), ".4g", "pixels/mm");
    text = fmt::format(", {}{}.", facts.scale_source(),
                       facts.needle().empty() ? "" : " (" + facts.needle() + ")");
  }
  if (!facts.given("calibration").empty()) text += " The camera had been calibrated beforehand.";
  if (run.camera)
    text += " Its pixel aspect, skew and shutter readout were fitted to the frames themselves.";
  methods.words[1] =
      text + dynamics_of(run) +
      " Each ± is one standard uncertainty, which includes the scale, the density and the "
      "camera's distortion.";
  return methods;
}

}  // namespace tensio
