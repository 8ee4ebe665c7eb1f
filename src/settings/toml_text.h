#pragma once

#include <fmt/format.h>
#include <toml++/toml.h>

#include "common/errors.h"

namespace tensio {

inline toml::table parse_toml(std::string_view text, const std::string& file_name) {
  try {
    return toml::parse(text);
  } catch (const toml::parse_error& error) {
    throw UserError("not valid TOML ({}); text needs straight quotes, and numbers a decimal point",
                    error.description())
        .in_file(file_name, error.source().begin.line);
  }
}

}  // namespace tensio
