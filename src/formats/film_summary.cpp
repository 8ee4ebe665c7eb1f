#include "formats/film_summary.h"

#include "formats/rheology_text.h"
#include "formats/rounding.h"

namespace tensio {

void FilmSummary::Quantity::add(bool present, double value, double uncertainty) {
  if (!present) return;
  least = count > 0 ? std::min(least, value) : value;
  most = count > 0 ? std::max(most, value) : value;
  ++count;
  sum += value;
  uncertainty_sum += uncertainty;
}

// The uncertainty is that of one frame: most of it is the same in all, and does not average out.
void FilmSummary::Quantity::append(std::string_view label, std::string_view unit,
                                   std::string& text) const {
  if (count == 0) return;
  const double mean = sum / static_cast<double>(count);
  const double uncertainty = uncertainty_sum / static_cast<double>(count);
  const int decimals = decimals_for(uncertainty);
  add_line(text, label,
           fmt::format("{}{} on average, from {:.{}f} to {:.{}f}",
                       uncertainty > 0 ? with_error(mean, uncertainty)
                                       : fmt::format("{:.{}f}", mean, decimals),
                       unit, least, decimals, most, decimals));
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

void FilmSummary::append(std::string& text) {
  if (frames_ == 0) return;
  text += fmt::format("\n{}\n", printable(source_));
  add_line(text, "frames",
           fmt::format("{} of {} measured, from {:.6g} to {:.6g} s; --format table lists them",
                       measured_, frames_, span_s_[0], span_s_[1]));
  tension_.append("tension", " mN/m", text);
  for (const auto& [method, tension] : by_method_)
    tension.append("  " + printable(method), " mN/m", text);
  temperature_.append("temperature", " °C", text);
  density_.append("density", " kg/m³", text);
  area_.append("area", " mm²", text);
  volume_.append("volume", " mm³", text);
  angle_.append("contact angle", "°", text);
  if (!geometry_.empty()) add_line(text, "shape", geometry_);
  residual_.append("fit", " px rms", text);
  for (const auto& [label, remarks] :
       {std::pair{"not measured", &reasons_}, {"warning", &warnings_}}) {
    for (const auto& [name, remark] : *remarks)
      add_line(text, label, fmt::format("{} ({} of the frames)", remark.text, remark.frames));
  }
  *this = {};
}

}  // namespace tensio
