#include "tables/table_layout.h"

#include <algorithm>
#include <map>
#include <set>

#include <fmt/format.h>

#include "common/errors.h"
#include "common/text.h"
#include "formats/sample_effects.h"
#include "tables/table_cells.h"

namespace tensio {
namespace {

// The earlier separator wins a tie.
constexpr std::array kSeparators = {'\t', ';', ',', '|', ' '};

constexpr std::string_view kColumnsHint = "such as --columns time,tension,area";

using Texts = std::vector<std::string>;

bool is_value(std::string_view cell) {
  const std::string_view number = split_off_unit(cell).first;
  return cell_number(number, '.') || cell_number(number, ',') || cell_clock_time(cell);
}

int values_in(const Cells& cells) {
  return static_cast<int>(std::ranges::count_if(cells, is_value));
}

class Sample {
 public:
  Sample(std::span<const std::string> lines, const std::vector<ColumnRole>& needed)
      : lines_(lines), needed_(static_cast<int>(needed.size())) {
    for (const ColumnRole quantity : needed) names_.push_back(kQuantityNames[quantity]);
  }

  // The one that leaves most rows of numbers, and of those the one that leaves least else.
  char choose_separator() {
    std::pair<int, int> best{0, 0};
    char chosen = 0;
    for (const char separator : kSeparators) {
      separator_ = separator;
      std::pair<int, int> score{0, 0};
      for (std::size_t line = 0; line < lines_.size(); ++line) {
        if (!is_row(line)) continue;
        ++score.first;
        score.second -= static_cast<int>(std::ranges::count_if(cells_, [](std::string_view cell) {
          return !cell.empty() && !is_value(cell) && !is_date(cell);
        }));
      }
      if (score.first > 1.2 * best.first ||
          (score.first >= 0.9 * best.first && score.first > 0 && score.second > best.second)) {
        best = score;
        chosen = separator;
      }
    }
    if (chosen == 0) {
      throw UserError(
          "no row among its first {} lines has the {} numbers needed ({}); is a column "
          "missing or empty?",
          lines_.size(), needed_, listed(names_));
    }
    return separator_ = chosen;
  }

  [[nodiscard]] std::size_t size() const { return lines_.size(); }
  [[nodiscard]] const std::string& text(std::size_t line) const { return lines_[line]; }

  const Cells& cells(std::size_t line) {
    split_cells(lines_[line], separator_, cells_);
    return cells_;
  }
  bool is_row(std::size_t line) { return values_in(cells(line)) >= needed_; }

 private:
  std::span<const std::string> lines_;
  int needed_;
  std::vector<std::string_view> names_;
  char separator_ = ',';
  Cells cells_;
};

// Between blanks a heading may be several words, so it is cut in whichever way gives `width` of
// them.
Texts blank_separated_headings(std::string_view line, std::size_t width) {
  Cells words;
  split_cells(line, ' ', words);
  const auto joined = [&](const auto& goes_on) {
    Texts headings;
    for (std::size_t i = 0; i < words.size(); ++i) {
      if (i > 0 && goes_on(words[i - 1], words[i])) {
        headings.back().append(" ").append(words[i]);
      } else {
        headings.emplace_back(words[i]);
      }
    }
    return headings;
  };
  const auto opens = [](std::string_view word) {
    return word.starts_with('[') || word.starts_with('(') || word == "/";
  };
  const auto closes = [](std::string_view word) {
    return word.ends_with(']') || word.ends_with(')');
  };
  const std::array ways = {
      joined([&](std::string_view before, std::string_view word) {
        return opens(word) || before == "/";
      }),
      joined([](std::string_view before, std::string_view word) {
        return word.data() == before.data() + before.size() + 1 && word.data()[-1] == ' ';
      }),
      joined([&](std::string_view before, std::string_view /*word*/) { return !closes(before); }),
      Texts(words.begin(), words.end())};
  const auto fitting = std::ranges::find(ways, width, &Texts::size);
  return fitting != ways.end() ? *fitting : ways.front();
}

Texts headings_on(Sample& sample, std::size_t line, const TableLayout& layout) {
  std::string_view text = sample.text(line);
  if (layout.separator != ' ') return {sample.cells(line).begin(), sample.cells(line).end()};
  while (!text.empty() && std::string_view("#% \t").find(text.front()) != std::string_view::npos)
    text.remove_prefix(1);
  return blank_separated_headings(text, layout.width);
}

struct Header {
  Texts texts;
  std::vector<Heading> headings;
  int merit = 0;
  std::size_t line = 0;
};

// The line before the rows that names the most quantities; a line of units may follow it.
Header find_header(Sample& sample, const TableLayout& layout, std::size_t rows_from) {
  Header best;
  for (std::size_t line = 0; line < rows_from; ++line) {
    Header header{.texts = headings_on(sample, line, layout), .line = line};
    if (values_in(sample.cells(line)) > 1 ||
        std::ranges::count_if(header.texts, [](const std::string& text) { return !text.empty(); }) <
            2)
      continue;
    const Texts below = line + 1 < rows_from && values_in(sample.cells(line + 1)) == 0
                            ? headings_on(sample, line + 1, layout)
                            : Texts{};
    for (std::size_t i = 0; i < header.texts.size(); ++i) {
      Heading& heading = header.headings.emplace_back(read_heading(header.texts[i]));
      if (!heading.unit.empty() || i >= below.size() ||
          below[i].find_first_not_of("-=:") == std::string::npos)
        continue;
      const std::string bracketed = read_heading(below[i]).unit;
      heading.unit = below[i].find_first_of("[(") != std::string::npos ? bracketed : below[i];
    }
    header.merit = header.texts.size() >= layout.width ? 1 : 0;
    for (const ColumnRole quantity : {kTime, kTension, kArea, kConcentration}) {
      int most = 0;
      for (const Heading& heading : header.headings)
        most = std::max({most, likelihood(quantity, heading),
                         quantity == kTension && is_a_pressure(heading) ? 2 : 0});
      header.merit += 2 * most;
    }
    if (header.merit >= best.merit) best = header;
  }
  return best;
}

int column_named(std::string_view name, const Header& header, std::size_t width) {
  if (to_number(name)) return parse_integer(name, 1, static_cast<int>(width)) - 1;
  for (const bool whole : {true, false}) {
    for (std::size_t i = 0; i < header.texts.size(); ++i) {
      if (whole ? header.texts[i] == name : header.headings[i].name == read_heading(name).name)
        return static_cast<int>(i);
    }
  }
  throw UserError("names '{}', but the headings are: {}", name, listed(header.texts));
}

void take_given_columns(const std::string& given, const Header& header, TableLayout& layout) {
  int position = 0;
  const bool names_a_tension = lower_case(given).find("tension") != std::string::npos;
  for (std::string_view item : split(given, ',')) {
    const std::size_t colon = item.find(':');
    const std::string_view unit = colon != std::string_view::npos ? item.substr(colon + 1) : "";
    item = item.substr(0, colon);
    const std::size_t equals = item.find('=');
    std::string name = lower_case(trimmed(item.substr(0, equals)));
    const bool is_pressure =
        name == "pressure" && (equals != std::string_view::npos || !names_a_tension);
    if (is_pressure) name = kQuantityNames[kTension];
    const int index = equals != std::string_view::npos
                          ? column_named(trimmed(item.substr(equals + 1)), header, layout.width)
                          : position++;
    const auto quantity = std::ranges::find(kQuantityNames, name) - kQuantityNames.begin();
    if (quantity == kQuantities && equals == std::string_view::npos) continue;
    TableLayout::Column& column = layout.columns[parse_choice(name, kQuantityNames)];
    if (column.index >= 0) throw UserError("names {} twice", name);
    if (index >= static_cast<int>(layout.width))
      throw UserError("names more columns than the table's {}", layout.width);
    column = {.index = index, .unit = std::string(unit), .is_a_pressure = is_pressure};
  }
}

int likeliest_column(ColumnRole quantity, const Header& header) {
  std::vector<int> scores;
  scores.reserve(header.headings.size());
  for (const Heading& heading : header.headings) scores.push_back(likelihood(quantity, heading));
  const std::string_view name = kQuantityNames[quantity];
  if (header.texts.empty())
    throw UserError("no heading says which column is the {}; name the columns in order, {}", name,
                    kColumnsHint);
  const auto best = std::ranges::max_element(scores);
  if (*best == 0) {
    throw UserError(
        "none of the headings ({}) is known as the {}; name it with --columns {}=HEADING",
        listed(header.texts), name, name);
  }
  if (const auto rival = std::find(best + 1, scores.end(), *best); rival != scores.end()) {
    throw UserError("both '{}' and '{}' could be the {}; choose with --columns {}={}",
                    header.texts[best - scores.begin()], header.texts[rival - scores.begin()], name,
                    name, best - scores.begin() + 1);
  }
  return static_cast<int>(best - scores.begin());
}

std::vector<ColumnRole> needed_by(const TableOptions& options) {
  if (options.kind == TableOptions::Kind::kIsotherm) return {kConcentration, kTension};
  std::vector<ColumnRole> needed = {kTime, kTension, kArea};
  if (options.kind == TableOptions::Kind::kKinetics) needed.pop_back();
  if (options.rows_per_s) needed.erase(needed.begin());
  return needed;
}

// A trough with one balance still writes a column for its second.
void take_a_pressure(const Header& header, const std::vector<bool>& is_constant,
                     TableLayout::Column& column) {
  if (std::ranges::any_of(header.headings,
                          [](const Heading& heading) { return likelihood(kTension, heading) > 1; }))
    return;
  for (std::size_t i = 0; i < std::min(header.headings.size(), is_constant.size()); ++i) {
    if (!is_a_pressure(header.headings[i]) || is_constant[i]) continue;
    if (column.index >= 0) {
      throw UserError(
          "both '{}' and '{}' could be the surface pressure; choose with --columns pressure={}",
          header.texts[column.index], header.texts[i], column.index + 1);
    }
    column = {.index = static_cast<int>(i), .is_a_pressure = true};
  }
}

void check_transform(ColumnRole quantity, const Header& header, TableLayout::Column& column) {
  const Transform transform = transform_in(header.headings[column.index]);
  column.is_logarithm = transform == Transform::kNaturalLog;
  if (transform == Transform::kNone || column.is_logarithm || quantity == kTime) return;
  throw UserError(
      "'{}' seems to be a {} the {}; work out the {} itself, or insist with --columns {}={}",
      header.texts[column.index],
      transform == Transform::kChange ? "change of" : "logarithm, to an unknown base, of",
      kQuantityNames[quantity], kQuantityNames[quantity], kQuantityNames[quantity],
      column.index + 1);
}

void take_unit(ColumnRole quantity, const Header& header, const TableOptions& options,
               TableLayout::Column& column) {
  if (column.unit.empty() && column.index < static_cast<int>(header.headings.size()))
    column.unit = header.headings[column.index].unit;
  std::optional<double> factor = unit_factor(quantity, column.unit);
  if (const auto g_per_l =
          quantity == kConcentration ? mass_unit_factor(column.unit) : std::nullopt) {
    if (!options.molar_mass_g_per_mol)
      throw UserError("a concentration in {} needs --molar-mass", column.unit);
    factor = 1e3 * *g_per_l / *options.molar_mass_g_per_mol;
  }
  column.factor = factor.value_or(1);
  // Only ratios of the area matter, so any unit will do for it.
  if (!factor && quantity == kArea) column.unit.clear();
  if (factor || column.unit.empty()) return;
  throw UserError("'{}' is not known as a unit of {}; give one with --columns {}={}:{}",
                  column.unit, kQuantityNames[quantity], kQuantityNames[quantity], column.index + 1,
                  std::array{"s", "mN/m", "mm2", "mM"}[quantity]);
}

void find_columns(const Header& header, const TableOptions& options,
                  const std::vector<bool>& is_constant, TableLayout& layout) {
  try {
    if (!options.columns.empty()) take_given_columns(options.columns, header, layout);
  } catch (const UserError& error) {
    throw error.of_option("--columns");
  }
  if (layout.columns[kTension].index < 0)
    take_a_pressure(header, is_constant, layout.columns[kTension]);
  std::vector<ColumnRole> wanted = needed_by(options);
  const auto is_surely_an_area = [](const Heading& heading) {
    return likelihood(kArea, heading) > 3;
  };
  if (options.kind == TableOptions::Kind::kKinetics &&
      (layout.columns[kArea].index >= 0 ||
       std::ranges::count_if(header.headings, is_surely_an_area) == 1))
    wanted.push_back(kArea);
  std::set<int> taken;
  for (const ColumnRole quantity : {kTime, kTension, kArea, kConcentration}) {
    TableLayout::Column& column = layout.columns[quantity];
    if (std::ranges::count(wanted, quantity) == 0) {
      column = {};
      continue;
    }
    if (column.index < 0) {
      column.index = likeliest_column(quantity, header);
      check_transform(quantity, header, column);
    }
    take_unit(quantity, header, options, column);
    if (!taken.insert(column.index).second)
      throw UserError("one column cannot hold two quantities; name them, {}", kColumnsHint);
  }
  // A spreadsheet or a data frame may have changed their case and what stands between the words.
  const auto letters_of = [](std::string_view text) {
    std::string letters = lower_case(text);
    std::erase_if(letters, [](char letter) { return letter < 'a' || letter > 'z'; });
    return letters;
  };
  const auto own = [&](std::string_view text) {
    const auto found = std::ranges::find(header.texts, letters_of(text), letters_of);
    return found != header.texts.end() ? static_cast<int>(found - header.texts.begin()) : -1;
  };
  layout.age_column = own("surface_age_s");
  layout.residual_column = own("residual_px");
  layout.base_column = own("base_diameter_mm");
  layout.warnings_column = own("warnings");
  if (own(field_name(kTensionPerAspect)) < 0) return;
  for (int i = 0; i < kEffects; ++i)
    layout.effect_columns.push_back(own(field_name(static_cast<Effect>(i))));
}

// A tension always has decimals, so where nothing proves a mark, the one that is used is decimal.
void find_decimal_mark(Sample& sample, TableLayout& layout) {
  std::map<char, int> proofs;
  std::map<char, int> uses;
  for (std::size_t line = layout.first_row; line < sample.size(); ++line) {
    const Cells& cells = sample.cells(line);
    for (const TableLayout::Column& column : layout.columns) {
      if (column.index < 0 || column.index >= static_cast<int>(cells.size())) continue;
      const std::string_view cell = split_off_unit(cells[column.index]).first;
      ++proofs[decimal_mark_of(cell)];
      if (is_ambiguous_number(cell))
        ++uses[cell_number(cell, '.') < cell_number(cell, ',') ? '.' : ','];
    }
  }
  std::map<char, int>& evidence = proofs['.'] + proofs[','] > 0 ? proofs : uses;
  layout.decimal = evidence[','] > evidence['.'] ? ',' : '.';
  layout.mixed_decimals = evidence[','] > 0 && evidence['.'] > 0;
}

}  // namespace

TableLayout find_layout(std::span<const std::string> lines, const TableOptions& options) {
  Sample sample(lines, needed_by(options));
  TableLayout layout{.separator = sample.choose_separator()};
  std::map<std::size_t, int> widths;
  for (std::size_t line = 0; line < sample.size(); ++line) {
    if (sample.is_row(line)) ++widths[sample.cells(line).size()];
  }
  layout.width =
      std::ranges::max_element(widths, {}, [](const auto& count) { return count.second; })->first;

  // A title may hold numbers too, so the rows start where two of full width follow each other.
  const auto is_full = [&](std::size_t line) {
    return sample.is_row(line) && sample.cells(line).size() == layout.width;
  };
  std::size_t rows_from = 0;
  const auto next_filled = [&](std::size_t line) {
    ++line;
    while (line < sample.size() && trimmed(sample.text(line)).empty()) ++line;
    return line;
  };
  while (rows_from < sample.size() &&
         !(is_full(rows_from) &&
           (next_filled(rows_from) == sample.size() || sample.is_row(next_filled(rows_from)))))
    ++rows_from;
  const Header header = find_header(sample, layout, rows_from);
  layout.first_row = header.texts.empty() ? rows_from : header.line + 1;

  std::size_t filled = 0;
  bool whole_numbers = true;
  Texts first_cells;
  std::vector<bool> is_constant(layout.width, true);
  for (std::size_t line = rows_from; line < sample.size(); ++line) {
    if (!is_full(line)) continue;
    const Cells& cells = sample.cells(line);
    if (first_cells.empty()) first_cells.assign(cells.begin(), cells.end());
    for (std::size_t i = 0; i < cells.size(); ++i)
      is_constant[i] = is_constant[i] && cells[i] == first_cells[i];
    filled = std::max<std::size_t>(
        filled, std::find_if(cells.rbegin(), cells.rend(), is_value).base() - cells.begin());
    whole_numbers &= sample.text(line).find_first_of(".\"") == std::string::npos;
  }
  const bool named = header.merit > 4 && options.columns.empty();
  if (layout.separator == ',' && whole_numbers &&
      filled >
          std::max(header.texts.size(), needed_by(options).size() + (options.rows_per_s ? 1 : 0))) {
    throw UserError(
        "commas seem to part both columns and decimals; save the table again with semicolons or "
        "tabs");
  }
  if (named && (filled > header.texts.size() ||
                (layout.separator == ' ' && header.texts.size() != layout.width))) {
    throw UserError("it has {} headings for {} columns; name the columns in order, {}",
                    header.texts.size(), layout.width, kColumnsHint);
  }
  find_columns(header, options, is_constant, layout);
  if (std::ranges::count_if(first_cells, is_date) == 1)
    layout.date_column =
        static_cast<int>(std::ranges::find_if(first_cells, is_date) - first_cells.begin());
  const auto dates = std::ranges::find(header.headings, "date", &Heading::name);
  if (dates != header.headings.end())
    layout.date_column = static_cast<int>(dates - header.headings.begin());
  if (options.decimal) {
    layout.decimal = *options.decimal;
  } else {
    find_decimal_mark(sample, layout);
  }
  return layout;
}

}  // namespace tensio
