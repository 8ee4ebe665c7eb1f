// Repeats of one sample, at one concentration and temperature, from one run or from several.
#pragma once

#include <deque>
#include <set>

#include "present/digest/run_digest.h"

namespace tensio {

class Average {
 public:
  // `uncertainty` is the whole one, of which `sd` is the random part.
  void add(double value, double sd, double uncertainty);

  [[nodiscard]] std::size_t count() const { return values_.size(); }
  [[nodiscard]] double mean() const;
  // The standard deviation between repeats. It needs two.
  [[nodiscard]] std::optional<double> scatter() const;
  // The mean's uncertainty. Only its random part shrinks with repeats, which share camera, needle
  // and densities.
  [[nodiscard]] double uncertainty() const;

 private:
  std::vector<double> values_;
  double variance_sum_ = 0;
  double systematic_sum_ = 0;
};

// Bursts at about one frequency and amplitude.
struct MeanModulus {
  Average frequency_hz, strain, modulus, phase_deg, storage, loss;
  std::set<std::string> warnings;  // the short names that any of them has
};

// The kinds of result that a group's tension may average, with the best first. A group uses only
// the best that it has.
enum class TensionBasis { kEquilibrium, kPictures, kUnsettled, kAllFrames, kNone };

struct Group {
  std::string title;
  RunLabels labels;
  std::optional<double> celsius;
  std::vector<std::size_t> runs;
  TensionBasis basis = TensionBasis::kNone;
  Average tension;
  std::set<std::string> tension_warnings;
  std::vector<MeanModulus> moduli;  // by frequency
};

std::string_view words_for(TensionBasis basis);

// Groups runs by name, and then by concentration. Results from older settings are left out.
std::vector<Group> groups_of(const std::deque<RunDigest>& runs);

}  // namespace tensio
