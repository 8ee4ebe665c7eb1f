// Cutting a table's lines into cells, and reading numbers and clock times as instruments and
// spreadsheets write them.
#pragma once

#include <optional>
#include <string_view>
#include <utility>
#include <vector>

namespace tensio {

using Cells = std::vector<std::string_view>;

// Cells lose their quotes and padding. A separator of ' ' stands for any run of blanks. False if a
// quote is still open at the end, so that the cell goes on in the next line.
bool split_cells(std::string_view line, char separator, Cells& cells);

// `decimal` is '.' or ','. The other mark groups thousands where it can, and is else decimal too.
std::optional<double> cell_number(std::string_view cell, char decimal);

// "72.1 mN/m" as its number and its unit. Without a known unit, the whole cell and nothing.
std::pair<std::string_view, std::string_view> split_off_unit(std::string_view cell);

// The mark that has to be this number's decimal one; 0 if it has none, or could be read both ways.
char decimal_mark_of(std::string_view cell);

// Whether a cell's mark could be a decimal one or a mark of thousands, as 1,234 can.
bool is_ambiguous_number(std::string_view cell);

// Three numbers, as in 2026-01-31 or 31.1.26.
bool is_date(std::string_view cell);

struct ClockTime {
  double seconds = 0;      // since midnight, less any zone's offset
  bool two_parts = false;  // read as minutes and seconds, though it may be hours and minutes
};
std::optional<ClockTime> cell_clock_time(std::string_view cell);

}  // namespace tensio
