#include "present/digest/averages.h"

#include <numeric>
#include <utility>

#include <fmt/format.h>

#include "common/numbers.h"
#include "present/rheology_results.h"

namespace tensio {
namespace {

constexpr double kSameFrequencyShare = 0.03;
constexpr double kSameStrainShare = 0.15;
constexpr double kSameTemperatureK = 1;

template <typename Warnings>
void note_warnings(const Warnings& warnings, std::set<std::string>& names) {
  for (const std::string& warning : warnings) names.emplace(short_name(warning));
}

void add_burst(const v1::Modulus& burst, std::vector<MeanModulus>& moduli) {
  auto place = std::ranges::find_if(moduli, [&](const MeanModulus& other) {
    return std::abs(burst.frequency_hz() / other.frequency_hz.mean() - 1) < kSameFrequencyShare &&
           std::abs(burst.strain_amplitude() / other.strain.mean() - 1) < kSameStrainShare;
  });
  MeanModulus& mean = place != moduli.end() ? *place : moduli.emplace_back();
  const ModulusErrors errors = errors_of(burst);
  mean.frequency_hz.add(burst.frequency_hz(), 0, 0);
  mean.strain.add(burst.strain_amplitude(), 0, 0);
  mean.modulus.add(burst.modulus_mn_per_m(), burst.modulus_sd_mn_per_m(), errors.modulus);
  mean.storage.add(burst.storage_mn_per_m(), burst.storage_sd_mn_per_m(), errors.storage);
  mean.loss.add(burst.loss_mn_per_m(), burst.loss_sd_mn_per_m(), errors.loss);
  if (burst.has_phase_deg())
    mean.phase_deg.add(burst.phase_deg(), burst.phase_sd_deg(), errors.phase_deg);
  note_warnings(burst.warnings(), mean.warnings);
}

void add_tensions(const RunDigest& run, Group& group) {
  const auto add = [&](TensionBasis basis, double value, double sd, double uncertainty,
                       const auto& warnings) {
    if (basis > group.basis) return;
    if (std::exchange(group.basis, basis) != basis) {
      group.tension = {};
      group.tension_warnings.clear();
    }
    group.tension.add(value, sd, uncertainty);
    note_warnings(warnings, group.tension_warnings);
    // A fault of most frames is one of their mean.
    for (const auto& [name, remark] : run.remarks) {
      if (run.timed && 2 * remark.frames > run.frames) group.tension_warnings.insert(name);
    }
  };
  const RunDigest::Mean& all = run.channels[kTensionChannel].mean;
  for (const v1::Event& event : run.findings) {
    const v1::Kinetics& surface = event.kinetics();
    if (surface.has_equilibrium_tension_mn_per_m()) {
      add(TensionBasis::kEquilibrium, surface.equilibrium_tension_mn_per_m(),
          surface.equilibrium_tension_sd_mn_per_m(),
          surface.equilibrium_tension_uncertainty_mn_per_m(), surface.warnings());
    } else if (event.has_kinetics()) {
      add(TensionBasis::kUnsettled, surface.last_tension_mn_per_m(), 0, all.uncertainty,
          surface.warnings());
    }
  }
  // The means began again with the last change of settings, so the pictures that count are the
  // last.
  std::uint64_t current = all.count;
  for (auto still = run.stills.rbegin(); still != run.stills.rend() && current > 0; ++still) {
    if (!still->has_tension_mn_per_m()) continue;
    --current;
    add(TensionBasis::kPictures, still->tension_mn_per_m(), still->tension_sd_mn_per_m(),
        still->tension_uncertainty_mn_per_m(), still->warnings());
  }
  if (all.count > 0)
    add(TensionBasis::kAllFrames, all.mean, 0, all.uncertainty, std::vector<std::string>{});
}

std::optional<double> celsius_of(const RunDigest& run) {
  if (run.channels[kTemperatureChannel].mean.count > 0)
    return run.channels[kTemperatureChannel].mean.mean;
  if (run.last_measured && run.last_measured->has_temperature_c())
    return run.last_measured->temperature_c();
  return std::nullopt;
}

}  // namespace

void Average::add(double value, double sd, double uncertainty) {
  values_.push_back(value);
  variance_sum_ += square(sd);
  systematic_sum_ += std::sqrt(std::max(square(uncertainty) - square(sd), 0.0));
}

double Average::mean() const {
  return std::accumulate(values_.begin(), values_.end(), 0.0) / static_cast<double>(count());
}

std::optional<double> Average::scatter() const {
  if (count() < 2) return std::nullopt;
  const double centre = mean();
  double squares = 0;
  for (const double value : values_) squares += square(value - centre);
  return std::sqrt(squares / static_cast<double>(count() - 1));
}

double Average::uncertainty() const {
  const auto repeats = static_cast<double>(count());
  // A few repeats may agree better than their noise allows.
  const double variance = std::max(square(scatter().value_or(0)), variance_sum_ / repeats);
  return std::sqrt(variance / repeats + square(systematic_sum_ / repeats));
}

std::string_view words_for(TensionBasis basis) {
  return std::array{"at equilibrium", "of pictures",
                    "at the end of the wait, with no equilibrium in sight", "over all frames",
                    ""}[static_cast<int>(basis)];
}

std::vector<Group> groups_of(const std::deque<RunDigest>& runs) {
  std::vector<Group> groups;
  for (std::size_t index = 0; index < runs.size(); ++index) {
    const RunDigest& run = runs[index];
    const std::optional<double> celsius = celsius_of(run);
    const auto place = std::ranges::find_if(groups, [&](const Group& other) {
      return other.labels.title() == run.labels.title() &&
             (!celsius || !other.celsius ||
              std::abs(*celsius - *other.celsius) <= kSameTemperatureK);
    });
    Group& group =
        place != groups.end() ? *place : groups.emplace_back(Group{.labels = run.labels});
    if (!group.celsius) group.celsius = celsius;
    group.runs.push_back(index);
    add_tensions(run, group);
    for (const RunDigest::Burst& burst : run.bursts) add_burst(burst.modulus, group.moduli);
  }
  const auto order = [](const Group& group) {
    return std::tie(group.labels.sample, group.labels.concentration, group.celsius);
  };
  std::sort(groups.begin(), groups.end(),
            [&](const Group& one, const Group& other) { return order(one) < order(other); });
  for (Group& group : groups) {
    const std::string title = group.labels.title();
    group.title = title.empty() ? "No name" : title;
    if (group.celsius && std::ranges::count_if(groups, [&](const Group& other) {
                           return other.labels.title() == title;
                         }) > 1)
      group.title += fmt::format(", {:.0f} °C", *group.celsius);
    std::stable_sort(group.moduli.begin(), group.moduli.end(),
                     [](const MeanModulus& one, const MeanModulus& other) {
                       return one.frequency_hz.mean() < other.frequency_hz.mean();
                     });
  }
  return groups;
}

}  // namespace tensio
