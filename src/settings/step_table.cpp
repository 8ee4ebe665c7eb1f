#include "settings/step_table.h"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "common/errors.h"
#include "common/option.h"
#include "common/text.h"
#include "settings/step_keys.h"

namespace tensio {
namespace {

double number_within(const toml::node& node, const std::string& key) {
  const Option& definition = *find_option(step_keys(), key);
  const auto [least, most] = *definition.value.range;
  const double value = node.is_number() ? node.value_or(NAN * 1.0) : NAN;
  if (!(value >= least && value <= most))
    throw UserError(ErrorCode::kOutOfRange, "has to be a number from {:g} to {:g}{}", least, most,
                    definition.help.empty() ? "" : "; " + definition.help)
        .of_option(key);
  return value;
}

}  // namespace

const toml::node* StepTable::find(const std::string& key) {
  known_.insert(key);
  return table_.get(key);
}

std::optional<double> StepTable::number(const std::string& key) {
  const toml::node* node = find(key);
  return node != nullptr ? std::optional(number_within(*node, key)) : std::nullopt;
}

double StepTable::needed(const std::string& key) {
  const std::optional<double> value = number(key);
  if (!value && missing_.empty()) missing_ = key;
  return value.value_or(find_option(step_keys(), key)->value.range->front());
}

int StepTable::whole(const std::string& key, std::optional<int> otherwise) {
  const double value = otherwise ? number(key).value_or(*otherwise) : needed(key);
  if (value != std::floor(value)) throw UserError("has to be a whole number").of_option(key);
  return static_cast<int>(value);
}

bool StepTable::is_true(const std::string& key) {
  const toml::node* node = find(key);
  if (node != nullptr && !node->is_boolean())
    throw UserError("has to be true or false").of_option(key);
  return node != nullptr && node->value_or(false);
}

std::vector<double> StepTable::list(const std::string& key) {
  const toml::node* node = find(key);
  if (node == nullptr) return {};
  if (!node->is_array() || node->as_array()->empty() || node->as_array()->size() > kMostInASweep)
    throw UserError("has to be a [list] of up to {} numbers", kMostInASweep).of_option(key);
  std::vector<double> values;
  for (const toml::node& item : *node->as_array()) values.push_back(number_within(item, key));
  return values;
}

std::optional<std::size_t> StepTable::choice(const std::string& key) {
  const Choices& choices = find_option(step_keys(), key)->value.choices;
  std::vector<std::string_view> names(choices.size());
  std::ranges::transform(choices, names.begin(), &Choice::name);
  return choice(key, names);
}

std::optional<std::size_t> StepTable::choice(const std::string& key,
                                             std::span<const std::string_view> choices) {
  const toml::node* node = find(key);
  try {
    return node != nullptr ? std::optional(parse_choice(node->value_or(""), choices))
                           : std::nullopt;
  } catch (const UserError& error) {
    throw error.of_option(key);
  }
}

void StepTable::finish() const {
  for (const auto& [key, node] : table_) {
    if (!known_.contains(std::string(key.str())))
      throw UserError(ErrorCode::kUnknownOption, "it has no '{}'; it takes {}", key.str(),
                      listed(known_));
  }
  if (!missing_.empty()) throw UserError(ErrorCode::kMissing, "it needs {}", OptionName{missing_});
}

}  // namespace tensio
