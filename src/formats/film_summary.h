// A film's frames in one paragraph for people, in place of a row for each.
#pragma once

#include <array>
#include <map>
#include <string>

#include "events/events.h"

namespace tensio {

class FilmSummary {
 public:
  void add(const v1::Sample& sample);
  // Of the samples since the last time, if there were any.
  void append(std::string& text);

 private:
  struct Quantity {
    std::uint64_t count = 0;
    double sum = 0;
    double uncertainty_sum = 0;
    double least = 0;
    double most = 0;

    void add(bool present, double value, double uncertainty);
    void append(std::string_view label, std::string_view unit, std::string& text) const;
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
  Quantity tension_, area_, volume_, angle_, density_, temperature_, residual_;
  std::map<std::string, Quantity> by_method_;
  std::map<std::string, Remark> reasons_, warnings_;  // by short name
};

}  // namespace tensio
