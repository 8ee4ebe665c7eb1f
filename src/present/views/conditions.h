// How a run was measured, in the words of a paper.
#pragma once

#include <array>
#include <optional>
#include <string>

#include "present/digest/run_digest.h"
#include "present/text_table.h"

namespace tensio {

// The conditions that held at the end of a run. Another instrument's table has none.
TextTable condition_table(const RunDigest& run);

// A paragraph for a paper's section on methods. It says only what the run itself shows.
struct Methods {
  // Runs that were made alike differ in the last digits of their scale, so that is not compared.
  [[nodiscard]] bool is_like(const Methods& other) const { return words == other.words; }
  [[nodiscard]] std::string text() const;

  std::array<std::string, 2> words;  // before and after the scale
  std::optional<Quantity> scale;
};

// A run's methods paragraph, whose text is empty if no drop was measured.
Methods methods_of(const RunDigest& run);

}  // namespace tensio
