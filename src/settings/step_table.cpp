#include "settings/step_table.h"

#include <cmath>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "common/errors.h"
#include "common/text.h"

namespace tensio {
namespace {

double number_within(const toml::node& node, const std::string& key, const Range& range) {
  const double value = node.is_number() ? node.value_or(NAN * 1.0) : NAN;
  if (!(value >= range.least && value <= range.most))
    throw UserError(fmt::format("{} has to be a number from {:g} to {:g}{}", key, range.least,
                                range.most, range.hint));
  return value;
}

}  // namespace

const toml::node* StepTable::find(const std::string& key) {
  known_.insert(key);
  return table_.get(key);
}

std::optional<double> StepTable::number(const std::string& key, const Range& range) {
  const toml::node* node = find(key);
  return node != nullptr ? std::optional(number_within(*node, key, range)) : std::nullopt;
}

double StepTable::needed(const std::string& key, const Range& range) {
  const std::optional<double> value = number(key, range);
  if (!value && missing_.empty()) missing_ = key;
  return value.value_or(range.least);
}

int StepTable::whole(const std::string& key, const Range& range, std::optional<int> otherwise) {
  const double value = otherwise ? number(key, range).value_or(*otherwise) : needed(key, range);
  if (value != std::floor(value)) throw UserError(fmt::format("{} has to be a whole number", key));
  return static_cast<int>(value);
}

bool StepTable::is_true(const std::string& key) {
  const toml::node* node = find(key);
  if (node != nullptr && !node->is_boolean())
    throw UserError(fmt::format("{} has to be true or false", key));
  return node != nullptr && node->value_or(false);
}

std::vector<double> StepTable::list(const std::string& key, const Range& range) {
  const toml::node* node = find(key);
  if (node == nullptr) return {};
  if (!node->is_array() || node->as_array()->empty() || node->as_array()->size() > kMostInASweep)
    throw UserError(fmt::format("{} has to be a [list] of up to {} numbers", key, kMostInASweep));
  std::vector<double> values;
  for (const toml::node& item : *node->as_array())
    values.push_back(number_within(item, key, range));
  return values;
}

std::optional<std::size_t> StepTable::choice(const std::string& key,
                                             std::span<const std::string_view> choices) {
  const toml::node* node = find(key);
  try {
    return node != nullptr ? std::optional(parse_choice(node->value_or(""), choices))
                           : std::nullopt;
  } catch (const UserError& error) {
    throw UserError(fmt::format("{} {}", key, error.what()));
  }
}

void StepTable::finish() const {
  for (const auto& [key, node] : table_) {
    if (!known_.contains(std::string(key.str())))
      throw UserError(
          fmt::format("it has no '{}'; it takes {}", key.str(), fmt::join(known_, ", ")));
  }
  if (!missing_.empty()) throw UserError(fmt::format("it needs {}", missing_));
}

}  // namespace tensio
