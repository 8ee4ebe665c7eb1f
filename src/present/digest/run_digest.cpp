#include "present/digest/run_digest.h"

#include <utility>

#include "methods/registry.h"
#include "present/service_lines.h"
#include "setup/settings_changes.h"

namespace tensio {
namespace {

using MomentKind = RunDigest::Moment::Kind;

constexpr double kLargeStrain = 0.075;

constexpr int kBurstBins = 150;
constexpr std::size_t kMostRemarks = 100;

template <typename Message>
RunDigest::Moment moment_of(const Message& message, MomentKind kind) {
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

RunDigest::RunDigest() {
  for (const SampleChannel& channel : sample_channels()) channels.push_back({channel.name});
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
  if (event.has_sensor()) return add_sensor(event.sensor());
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
  if (event.has_mark()) keep(moments, moment_of(event.mark(), MomentKind::kMark));
  if (event.has_notice()) keep(moments, moment_of(event.notice(), MomentKind::kNotice));
  if (event.has_gap()) keep(moments, {std::nullopt, MomentKind::kGap, describe(event.gap())});
  if (event.has_thermal()) thermal = event.thermal();
  if (event.has_camera()) {
    // The newest estimate is shown at the time of the first, where the curves have their step.
    camera = event.camera();
    if (const auto first = std::ranges::find(moments, MomentKind::kCamera, &Moment::kind);
        first != moments.end()) {
      first->text = describe(*camera);
    } else {
      keep(moments, {camera->has_time_s() ? std::optional(camera->time_s()) : std::nullopt,
                     MomentKind::kCamera, describe(*camera)});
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
    keep(moments, {timed ? std::optional(span[1]) : std::nullopt, MomentKind::kSettings, changes});
    const std::string replaced = replaced_settings(before, changed);
    if (!replaced.empty() && latest && has(kTensionChannel)) {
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
  if (sample.reason().empty() && (sample.has_tension_mn_per_m() || !has(kTensionChannel)))
    last_measured = sample;
  latest = sample;
  timed = sample.has_time_s();
  if (!timed) keep(stills, sample);
  if (!settings.empty() && !settings.back().first_frame)
    settings.back().first_frame = sample.frame();

  const double place = timed ? sample.time_s() : static_cast<double>(sample.frame());
  // A temperature that was given once for the whole run makes no curve.
  const bool has_own_temperature =
      sample.has_temperature_c() && (sample.has_temperature_steady() || settings.empty() ||
                                     !settings.back().settings.values().contains("temperature_c"));
  span = {frames == 1 ? place : std::min(span[0], place), place};
  if (std::exchange(means_are_stale_, false)) {
    for (Channel& channel : channels) channel.mean = {};
    by_method.clear();
    means_from = place;
  }
  for (int index = 0; index < kSampleChannels; ++index) {
    Channel& channel = channels[index];
    const std::optional<Quantity> quantity = index != kTemperatureChannel || has_own_temperature
                                                 ? sample_channels()[index].in(sample)
                                                 : std::nullopt;
    if (quantity || !channel.curve.empty())
      channel.curve.add(place, quantity ? quantity->value : NAN);
    if (quantity) channel.mean.add(quantity->value, *quantity->uncertainty);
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

void RunDigest::add_sensor(const v1::Sensor& reading) {
  const ChannelName sensor = channel_of(reading);
  auto channel = std::ranges::find(channels, sensor, &Channel::name);
  if (channel == channels.end() && channels.size() < kSampleChannels + kMostSensors)
    channel = channels.insert(channel, {sensor});
  if (channel == channels.end() || !std::isfinite(reading.time_s() + reading.value())) return;
  channel->curve.add(reading.time_s(), reading.value());
  channel->mean.add(reading.value(), 0);
}

// In a replay, a span can be played twice. The result that stands is the one under the later
// settings or, under the same, the one from more cycles.
void RunDigest::add_burst(const v1::Modulus& modulus) {
  running.reset();
  const auto is_same_span = [&](const Burst& burst) {
    const v1::Modulus& other = burst.modulus;
    const double shared_s =
        std::min(modulus.end_s(), other.end_s()) - std::max(modulus.start_s(), other.start_s());
    return shared_s * modulus.frequency_hz() > 1;
  };
  if (std::ranges::any_of(bursts, [&](const Burst& burst) {
        return is_same_span(burst) && burst.settings_count == settings_count_ &&
               burst.modulus.cycles() > modulus.cycles();
      })) {
    return;
  }
  std::erase_if(bursts, is_same_span);
  std::erase_if(outdated.bursts, is_same_span);
  const auto under_fit = [&](SampleChannelIndex index) {
    return channels[index].curve.line(modulus.fit_start_s(), modulus.end_s(), kBurstBins);
  };
  keep(bursts, {modulus, under_fit(kTensionChannel), under_fit(kAreaChannel), settings_count_});
}

}  // namespace tensio
