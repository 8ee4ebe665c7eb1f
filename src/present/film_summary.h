// A film's frames as one result, in place of a row for each.
#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <optional>
#include <string>

#include "events/events.h"
#include "present/result.h"

namespace tensio {

class FilmSummary {
 public:
  void add(const v1::Sample& sample);
  void add(const v1::Sensor& reading);
  // The result of the samples since the last call, if there were any.
  std::optional<Result> take();

 private:
  struct Spread {
    std::uint64_t count = 0;
    double sum = 0;
    double uncertainty_sum = 0;
    double least = 0;
    double most = 0;

    void add(bool present, double value, double uncertainty);
    void add_to(Result& result, const std::string& label, const std::string& unit,
                const char* after = "") const;
  };
  struct Remark {
    std::string text;
    std::uint64_t frames = 0;
  };

  std::uint64_t frames_ = 0;
  std::uint64_t measured_ = 0;
  std::string source_;
  std::string geometry_;
  std::array<double, 2> span_s_{};
  Spread tension_, area_, volume_, angle_, density_, temperature_, residual_;
  std::map<std::string, Spread> by_method_;
  std::map<std::array<std::string, 2>, Spread> sensors_;  // by name and unit
  std::map<std::string, Remark> reasons_, warnings_;      // by short name
};

}  // namespace tensio
