// What the pages read is built with nlohmann-json, and these few helpers.
#pragma once

#include <cmath>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "common/text.h"
#include "formats/event_format.h"
#include "present/text_table.h"

namespace tensio {

using Json = nlohmann::json;

// Fewer digits halve the size of a page's curves. Null if it is absent or not finite.
inline Json rounded(std::optional<double> value, int digits = 7) {
  if (!value || !std::isfinite(*value)) return nullptr;
  return to_number(fmt::format("{:.{}g}", *value, digits)).value_or(*value);
}

template <typename Range, typename Convert>
Json json_list(const Range& items, const Convert& convert) {
  Json list = Json::array();
  for (const auto& item : items) list.push_back(convert(item));
  return list;
}

// The message as in JSON Lines.
inline Json json_of(const google::protobuf::Message& message) {
  std::string text;
  append_json(message, text);
  return Json::parse(valid_utf8(text));
}

inline void to_json(Json& out, const TextTable& table) {
  out = {{"title", table.title},
         {"headings", table.headings},
         {"rows", table.rows},
         {"outdatedRows", table.outdated_rows}};
}

inline std::string json_text(const Json& value) {
  return value.dump(-1, ' ', false, Json::error_handler_t::replace);
}

}  // namespace tensio
