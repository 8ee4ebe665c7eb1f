// Results and tables as lines for a terminal. Control characters in them cannot steer it.
#pragma once

#include <string>

#include "present/result.h"
#include "present/text_table.h"

namespace tensio {

// Appends a result's title, and then an indented line for each entry and warning.
void append_paragraph(const Result& result, std::string& text);
// A table's title, its columns and an empty line, or nothing if it has no rows.
std::string columns_of(TextTable table);

}  // namespace tensio
