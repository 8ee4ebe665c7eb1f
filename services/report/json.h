// Builds the JSON that the pages read. Each function gives the text of one value.
#pragma once

#include <cmath>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <fmt/format.h>

#include "store/event_format.h"

namespace tensio::json {

inline std::string text(std::string_view value) {
  std::string quoted;
  append_json_string(value, quoted);
  return quoted;
}

inline std::string number(std::optional<double> value, int digits = 7) {
  return value && std::isfinite(*value) ? fmt::format("{:.{}g}", *value, digits) : "null";
}

inline std::string truth(bool value) { return value ? "true" : "false"; }

inline std::string message(const google::protobuf::Message& value) {
  std::string whole;
  append_json(value, whole);
  return whole;
}

template <typename Range, typename Write>
std::string list(const Range& items, const Write& write) {
  std::string whole = "[";
  for (const auto& item : items) whole.append(whole.size() > 1 ? "," : "").append(write(item));
  return whole + ']';
}

inline std::string object(const std::vector<std::pair<std::string_view, std::string>>& members) {
  std::string whole = "{";
  for (const auto& [name, value] : members)
    whole += fmt::format(R"({}"{}":{})", whole.size() > 1 ? "," : "", name, value);
  return whole + '}';
}

}  // namespace tensio::json
