#pragma once

#include <fmt/format.h>
#include <toml++/toml.h>

#include "common/errors.h"

namespace tensio {

inline toml::table parse_toml(std::string_view text, const std::string& file_name) {
  try {
    return toml::parse(text);
  } catch (const toml::parse_error& error) {
    throw UserError(fmt::format(
        "{}:{}: not valid TOML ({}); text needs straight quotes, and numbers a decimal point",
        file_name, error.source().begin.line, error.description()));
  }
}

}  // namespace tensio
