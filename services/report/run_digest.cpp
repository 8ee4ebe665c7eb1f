#include "report/run_digest.h"

#include "formats/rheology_text.h"
#include "formats/service_text.h"
#include "formats/settings_text.h"
#include "methods/registry.h"

namespace tensio {
namespace {

constexpr double kLargeStrain = 0.075;

constexpr int kBurstBins = 150;
constexpr std::size_t kMostRemarks = 100;

template <typename Message>
RunDigest::Moment moment_of(const Message& message, const char* kind) {
  return {message.has_time_s() ? std::optional(message.time_s()) : std::nullopt, kind,
          message.text()};
}

}  // namespace

void RunDigest::Mean::add(double value, double its_uncertainty) {
  const double step = value - mean;
  const auto now = static_cast<double>(++count);
  mean += step / now;
  squares += step * (value - mean);
  uncertainty += (its_uncertainty - uncertainty) / now;
}

template <typename Row>
void RunDigest::keep(std::deque<Row>& rows, Row row) {
  rows.push_back(std::move(row));
  if (rows.size() <= kMostRows) return;
  rows.pop_front();
  trimmed = true;
}

std::string RunDigest::title() const {
  if (!labels.sample.empty()) return labels.title();
  return without_folders(name) + (labels.concentration ? ", " + labels.title() : "");
}

void RunDigest::add(const v1::Event& event) {
  if (event.has_sample() && frames == 0) {
    id = event.run_id();
    first_sequence = event.sequence();
  }
  if (event.has_sample()) return add_sample(event.sample());
  if (event.cycle().strain_amplitude() > kLargeStrain && event.cycle().has_min_tension_mn_per_m())
    keep(cycles, event.cycle());
  if (event.has_heartbeat() || event.has_cycle() || event.has_dose() || event.has_thermostat())
    return;
  if (event.has_skin()) skin = event.skin();
  if (event.skin().provisional()) return;
  if (event.modulus().provisional()) {
    running = event.modulus();
    return;
  }
  ++revision;
  if (event.has_modulus()) add_burst(event.modulus());
  if (event.has_settings()) add_settings(event.settings(), event.sequence());
  if (event.has_mark()) keep(moments, moment_of(event.mark(), "mark"));
  if (event.has_notice()) keep(moments, moment_of(event.notice(), "notice"));
  if (event.has_gap()) keep(moments, {std::nullopt, "gap", describe(event.gap())});
  if (event.has_thermal()) thermal = event.thermal();
  if (event.has_camera()) {
    // The newest estimate is shown at the time of the first, where the curves have their step.
    camera = event.camera();
    if (const auto first = std::ranges::find(moments, "camera", &Moment::kind);
        first != moments.end()) {
      first->text = describe(*camera);
    } else {
      keep(moments, {camera->has_time_s() ? std::optional(camera->time_s()) : std::nullopt,
                     "camera", describe(*camera)});
    }
  }
  if (event.has_end()) end = event.end();
  if (event.has_seek()) means_are_stale_ = true;
  if (event.has_relaxation()) {
    std::erase_if(findings, [&](const v1::Event& earlier) {
      return earlier.relaxation().model() == event.relaxation().model();
    });
  }
  if (event.has_kinetics())
    std::erase_if(findings,
                  [](const v1::Event& earlier) { return earlier.kinetics().provisional(); });
  if (event.has_step() || event.has_relaxation() || event.has_linear_range() ||
      event.has_kinetics() || event.has_isotherm() || event.has_compression() || event.has_skin())
    keep(findings, event);
}

void RunDigest::outdate(const std::string& warning) {
  outdated.warning = warning;
  for (Burst& burst : std::exchange(bursts, {})) {
    burst.modulus.add_warnings(warning);
    keep(outdated.bursts, std::move(burst));
  }
  for (v1::Event& finding : std::exchange(findings, {}))
    keep(outdated.findings, std::move(finding));
  const auto mark = [&](auto& result) {
    if (result.warnings().empty() || short_name(*result.warnings().rbegin()) != short_name(warning))
      result.add_warnings(warning);
  };
  std::ranges::for_each(cycles, mark);
  std::ranges::for_each(stills, mark);
  running.reset();
  skin.reset();
}

void RunDigest::add_settings(const v1::Settings& changed, std::uint64_t sequence) {
  if (!settings.empty()) {
    const v1::Settings& before = settings.back().settings;
    const std::string changes = changes_between(before, changed);
    if (changes.empty() && before.calibration() == changed.calibration()) return;
    keep(moments, {timed ? std::optional(curves.last()) : std::nullopt, "settings", changes});
    const std::string replaced = replaced_settings(before, changed);
    if (!replaced.empty() && latest && curves.has(kTensionCurve)) {
      outdate(Diagnostic(Notice::kOlderSettings, latest->frame() + 1, replaced).text());
      outdated.before_sequence = sequence;
    }
  }
  keep(settings, {changed, std::nullopt});
  ++settings_count_;
  means_are_stale_ = true;
}

void RunDigest::add_sample(const v1::Sample& sample) {
  ++frames;
  lost += sample.frames_lost();
  if (sample.reason().empty()) ++measured;
  if (sample.reason().empty() && (sample.has_tension_mn_per_m() || !curves.has(kTensionCurve)))
    last_measured = sample;
  latest = sample;
  timed = sample.has_time_s();
  if (!timed) keep(stills, sample);
  if (!settings.empty() && !settings.back().first_frame)
    settings.back().first_frame = sample.frame();

  const double place = timed ? sample.time_s() : static_cast<double>(sample.frame());
  // One that was given once for the whole run makes no curve.
  const bool has_own_temperature =
      sample.has_temperature_c() && (sample.has_temperature_steady() || settings.empty() ||
                                     !settings.back().settings.values().contains("temperature_c"));
  const Curves::Values values = {sample.has_tension_mn_per_m() ? sample.tension_mn_per_m() : NAN,
                                 sample.has_area_mm2() ? sample.area_mm2() : NAN,
                                 sample.has_volume_mm3() ? sample.volume_mm3() : NAN,
                                 sample.has_contact_angle_deg() ? sample.contact_angle_deg() : NAN,
                                 has_own_temperature ? sample.temperature_c() : NAN};
  const Curves::Values uncertainties = {
      sample.tension_uncertainty_mn_per_m(), sample.area_uncertainty_mm2(),
      sample.volume_uncertainty_mm3(), sample.contact_angle_uncertainty_deg(), 0};
  curves.add(place, values);
  if (std::exchange(means_are_stale_, false)) {
    means = {};
    by_method.clear();
    means_from = place;
  }
  for (int channel = 0; channel < kChannels; ++channel) {
    if (!std::isnan(values[channel])) means[channel].add(values[channel], uncertainties[channel]);
  }

  for (const v1::Sample::Estimate& estimate : sample.estimates()) {
    if (estimate.has_tension_mn_per_m() && by_method.size() <= kMethodNames.size())
      by_method[estimate.method()].add(estimate.tension_mn_per_m(), estimate.tension_sd_mn_per_m());
  }
  if (!sample.regression().empty() &&
      (!least_linear || sample.linearity_p() < least_linear->linearity_p()))
    least_linear = sample;

  const auto note = [&](const std::string& text) {
    const std::string key(short_name(text));
    if (remarks.size() == kMostRemarks && !remarks.contains(key)) return;
    Remark& remark = remarks[key];
    if (remark.frames++ == 0) remark = {text, 1, sample.frame()};
    remark.last_seen = frames;
  };
  if (!sample.reason().empty()) note(sample.reason());
  for (const std::string& warning : sample.warnings()) note(warning);
}

// In a replay, a stretch can be played twice. The result that stands is the one under the later
// settings or, under the same, the one from more cycles.
void RunDigest::add_burst(const v1::Modulus& modulus) {
  running.reset();
  const auto is_same_stretch = [&](const Burst& burst) {
    const v1::Modulus& other = burst.modulus;
    const double shared_s =
        std::min(modulus.end_s(), other.end_s()) - std::max(modulus.start_s(), other.start_s());
    return shared_s * modulus.frequency_hz() > 1;
  };
  if (std::ranges::any_of(bursts, [&](const Burst& burst) {
        return is_same_stretch(burst) && burst.settings_count == settings_count_ &&
               burst.modulus.cycles() > modulus.cycles();
      })) {
    return;
  }
  std::erase_if(bursts, is_same_stretch);
  std::erase_if(outdated.bursts, is_same_stretch);
  const auto under_fit = [&](Channel channel) {
    return curves.line(channel, modulus.fit_start_s(), modulus.end_s(), kBurstBins);
  };
  keep(bursts, {modulus, under_fit(kTensionCurve), under_fit(kAreaCurve), settings_count_});
}

}  // namespace tensio
