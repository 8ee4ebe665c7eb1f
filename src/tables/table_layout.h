// Works out from a table's first lines how it is written and where its columns are. Whatever stays
// in doubt is a UserError that names the option which settles it.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "tables/table_headings.h"

namespace tensio {

struct TableOptions {
  // Time, tension and area; the same with or without an area; or concentration and tension.
  enum class Kind { kSeries, kKinetics, kIsotherm } kind = Kind::kSeries;

  // Either every column in order ("time,-,tension:N/m,area"), or some by heading or number from 1
  // ("area=SA,time=2:min"). A unit follows a colon.
  std::string columns;
  std::optional<char> decimal;
  std::optional<double> rows_per_s;                // instead of a time column
  std::optional<std::string> sheet;                // of a workbook
  double tension_lag_s = 0;                        // by which it was logged late
  std::optional<double> solvent_tension_mn_per_m;  // for a column of surface pressure
  std::optional<double> molar_mass_g_per_mol;
};

struct TableLayout {
  struct Column {
    int index = -1;
    std::string unit;  // empty if none is stated
    double factor = 1;
    bool is_logarithm = false;
    bool is_a_pressure = false;  // in place of the tension
  };

  char separator = ',';
  char decimal = '.';
  bool mixed_decimals = false;  // both marks are used, so 1,234 cannot be read
  std::size_t first_row = 0;    // among the lines given
  std::size_t width = 0;        // cells in a row
  std::array<Column, kQuantities> columns;

  int date_column = -1;  // beside one of clock times

  // These columns occur only in tensio's own tables.
  int age_column = -1;
  int residual_column = -1;
  int base_column = -1;
  int warnings_column = -1;
  std::vector<int> effect_columns;  // by Effect; none if it has no such columns
};

TableLayout find_layout(std::span<const std::string> lines, const TableOptions& options);

}  // namespace tensio
