#include "present/film_summary.h"

#include <algorithm>
#include <utility>

#include "model/diagnostics.h"
#include "present/channels.h"
#include "present/rounding.h"

namespace tensio {

void FilmSummary::Spread::add(bool present, double value, double uncertainty) {
  if (!present) return;
  least = count > 0 ? std::min(least, value) : value;
  most = count > 0 ? std::max(most, value) : value;
  ++count;
  sum += value;
  uncertainty_sum += uncertainty;
}

// The uncertainty is that of one frame: most of it is the same in all, and does not average out.
void FilmSummary::Spread::add_to(Result& result, const std::string& label, const std::string& unit,
                                 const char* after) const {
  if (count == 0) return;
  const double mean = sum / static_cast<double>(count);
  const double uncertainty = uncertainty_sum / static_cast<double>(count);
  const int decimals = decimals_for(uncertainty);
  result.add(label,
             uncertainty > 0 ? measured(mean, uncertainty, unit)
                             : stated(mean, fmt::format(".{}f", decimals), unit),
             fmt::format("{} on average, from {:.{}f} to {:.{}f}", after, least, decimals, most,
                         decimals));
}

void FilmSummary::add(const v1::Sensor& reading) {
  const std::array key = {reading.name(), reading.unit()};
  if (sensors_.size() < kMostSensors || sensors_.contains(key))
    sensors_[key].add(reading.has_value(), reading.value(), 0);
}

void FilmSummary::add(const v1::Sample& sample) {
  if (frames_++ == 0) {
    source_ = sample.source();
    span_s_[0] = sample.time_s();
  }
  span_s_[1] = sample.time_s();
  if (sample.reason().empty()) ++measured_;
  if (!sample.geometry().empty()) geometry_ = sample.geometry();
  tension_.add(sample.has_tension_mn_per_m(), sample.tension_mn_per_m(),
               sample.tension_uncertainty_mn_per_m());
  area_.add(sample.has_area_mm2(), sample.area_mm2(), sample.area_uncertainty_mm2());
  volume_.add(sample.has_volume_mm3(), sample.volume_mm3(), sample.volume_uncertainty_mm3());
  angle_.add(sample.has_contact_angle_deg(), sample.contact_angle_deg(),
             sample.contact_angle_uncertainty_deg());
  density_.add(sample.has_density_kg_per_m3(), sample.density_kg_per_m3(),
               sample.density_uncertainty_kg_per_m3());
  temperature_.add(sample.has_temperature_steady() && sample.has_temperature_c(),
                   sample.temperature_c(), 0);
  residual_.add(sample.has_residual_px(), sample.residual_px(), 0);
  for (const v1::Sample::Estimate& estimate : sample.estimates())
    by_method_[estimate.method()].add(estimate.has_tension_mn_per_m(), estimate.tension_mn_per_m(),
                                      0);
  const auto note = [](std::map<std::string, Remark>& remarks, const std::string& message) {
    if (Remark& remark = remarks[std::string(short_name(message))]; remark.frames++ == 0)
      remark.text = message;
  };
  if (!sample.reason().empty()) note(reasons_, sample.reason());
  for (const std::string& warning : sample.warnings()) note(warnings_, warning);
}

std::optional<Result> FilmSummary::take() {
  if (frames_ == 0) return std::nullopt;
  Result result{source_};
  result.say("frames",
             fmt::format("{} of {} measured, from {:.6g} to {:.6g} s; --format table lists them",
                         measured_, frames_, span_s_[0], span_s_[1]));
  tension_.add_to(result, "tension", "mN/m");
  for (const auto& [method, tension] : by_method_) tension.add_to(result, "  " + method, "mN/m");
  temperature_.add_to(result, "temperature", "°C");
  density_.add_to(result, "density", "kg/m³");
  area_.add_to(result, "area", "mm²");
  volume_.add_to(result, "volume", "mm³");
  angle_.add_to(result, "contact angle", "°");
  for (const auto& [key, sensor] : sensors_) sensor.add_to(result, key[0], key[1]);
  if (!geometry_.empty()) result.say("shape", geometry_);
  residual_.add_to(result, "fit", "px", " rms");
  for (const auto& [label, remarks] :
       {std::pair{"not measured", &reasons_}, {"warning", &warnings_}}) {
    for (const auto& [name, remark] : *remarks)
      result.say(label, fmt::format("{} ({} of the frames)", remark.text, remark.frames));
  }
  *this = {};
  return result;
}

}  // namespace tensio
