// One [[step]] of a programme file. It hands out the step's values, and knows at the end which were
// never asked for.
#pragma once

#include <optional>
#include <set>
#include <span>
#include <vector>

#include "settings/toml_text.h"

namespace tensio {

// Each key has to be one of `step_keys`, which has its range. Errors are UserError.
class StepTable {
 public:
  explicit StepTable(const toml::table& table) : table_(table) {}

  std::optional<double> number(const std::string& key);
  double needed(const std::string& key);
  int whole(const std::string& key, std::optional<int> otherwise = std::nullopt);
  bool is_true(const std::string& key);
  std::vector<double> list(const std::string& key);
  std::optional<std::size_t> choice(const std::string& key);
  std::optional<std::size_t> choice(const std::string& key,
                                    std::span<const std::string_view> choices);
  const toml::node* find(const std::string& key);

  // A misspelt key is named before the one that it leaves missing.
  void finish() const;

 private:
  const toml::table& table_;
  std::set<std::string> known_;
  std::string missing_;
};

}  // namespace tensio
