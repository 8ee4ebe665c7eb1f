// A result as people are shown it: a list of labelled values with their units and uncertainties,
// and its warnings. The terminal, the page, the report and the workbook each lay it out in their
// own way.
//
//   Result result{"step of +5.00 % at 10.00 s"};
//   result.add("relaxes in", measured(step.time_s, step.time_sd_s, "s"));
//   append_paragraph(result, text);
#pragma once

#include <optional>
#include <string>
#include <vector>

namespace tensio {

struct Quantity {
  // "72.41 ± 0.12 mN/m", and its parts "72.41" and "± 0.12".
  [[nodiscard]] std::string text() const;
  [[nodiscard]] std::string value_text() const;
  [[nodiscard]] std::string uncertainty_text() const;

  double value = 0;
  std::optional<double> uncertainty;  // which then decides the value's digits
  std::string unit;
  std::string digits;             // a format such as ".2f", for a value without an uncertainty
  bool may_take_a_power = false;  // of ten, where the value would have many zeros
};

Quantity measured(double value, double uncertainty, std::string unit = "");
Quantity stated(double value, std::string digits, std::string unit = "");

// One line of a result. Its words stand before and after its quantity, if it has one.
struct Entry {
  [[nodiscard]] std::string text() const;

  std::string label;
  std::string before;
  std::optional<Quantity> quantity;
  std::string after;
  std::string ascii_label;  // for a terminal whose font may lack the label's symbols
};

struct Result {
  Entry& add(std::string label, Quantity quantity, std::string after = "");
  Entry& add(std::string label, std::string before, Quantity quantity, std::string after = "");
  void say(std::string label, std::string words);

  template <typename Message>
  void take_warnings_of(const Message& message) {
    warnings.assign(message.warnings().begin(), message.warnings().end());
  }

  std::string title;
  std::vector<Entry> entries;
  std::vector<std::string> warnings;
};

// The words " (of which random 0.012)" for that error.
std::string of_which_random(double sd);

}  // namespace tensio
