#include "tables/table_headings.h"

#include <algorithm>
#include <utility>

#include <glib.h>

#include "common/text.h"

namespace tensio {
namespace {

// Lists of words or phrases, each between bars.
struct Unit {
  ColumnRole quantity;
  double factor;
  std::string_view spellings;
};

constexpr auto kUnits = std::to_array<Unit>({
    {kTime, 1, "|s|sec|secs|second|seconds|sek|seg|hh:mm:ss|h:m:s|h:mm:ss|mm:ss|hh:mm|"},
    {kTime, 1e-3, "|ms|msec|milliseconds|"},
    {kTime, 1e-6, "|us|\u03bcs|"},
    {kTime, 60, "|min|mins|minute|minutes|"},
    {kTime, 3600, "|h|hr|hrs|hour|hours|"},
    {kTime, 86400, "|d|day|days|"},
    {kTension, 1, "|mn/m|mnm-1|mnperm|mnm|dyn/cm|dyne/cm|dynes/cm|dyncm-1|mj/m2|mjm-2|erg/cm2|"},
    {kTension, 1e3, "|n/m|nm-1|nperm|j/m2|"},
    {kTension, 1e-3, "|un/m|\u03bcn/m|"},
    {kArea, 1, "|mm2|sqmm|"},
    {kArea, 100, "|cm2|sqcm|"},
    {kArea, 1e6, "|m2|"},
    {kArea, 1e-6, "|um2|\u03bcm2|"},
    {kConcentration, 1, "|mm|mmol/l|mmoll-1|mmolperl|mmoll|mol/m3|molm-3|mmol/dm3|"},
    {kConcentration, 1e3, "|m|mol/l|moll-1|molperl|mol/dm3|moldm-3|"},
    {kConcentration, 1e-3, "|um|\u03bcm|umol/l|\u03bcmol/l|mmol/m3|"},
    {kConcentration, 1e-6, "|nm|nmol/l|"},
});

constexpr auto kMassUnits =
    std::to_array<std::pair<double, std::string_view>>({{1, "|g/l|gl-1|mg/ml|kg/m3|g/dm3|"},
                                                        {1e-3, "|mg/l|ppm|ug/ml|\u03bcg/ml|"},
                                                        {10, "|%|wt%|%w/v|%w/w|"}});

// Whole names, then words that give a longer name away.
constexpr std::array<std::string_view, kQuantities> kNames = {
    "|t|time|zeit|temps|tiempo|tempo|elapsed time|run time|runtime|timestamp|time stamp|date "
    "time|datetime|",
    "|ift|sft|st|gamma|\u03b3|sigma|\u03c3|tension|surface tension|interfacial tension|",
    "|a|sa|area|surface area|drop area|surface|", "|c|conc|concentration|konzentration|molarity|"};
constexpr std::array<std::string_view, kQuantities> kWords = {
    "|time|zeit|temps|tiempo|tempo|age|elapsed|clock|uhrzeit|alter|",
    "|ift|sft|gamma|\u03b3|sigma|\u03c3|tension|tensione|tensao|oberflachenspannung|"
    "grenzflachenspannung|",
    "|area|sa|superficie|surface|aire|flache|oberflache|",
    "|conc|concentration|konzentration|concentracion|molarity|"};

// A column that is about the quantity, but is not it.
constexpr std::string_view kOtherThings =
    "|sd|std|stdev|err|error|uncertainty|dev|deviation|delta|\u03b4|change|pressure|\u03c0|pi|"
    "modulus|elasticity|set|target|unix|contact|base|";

constexpr std::string_view kSummaries =
    "|mean|average|avg|sum|total|totals|grand "
    "total|subtotal|min|max|minimum|maximum|median|sd|std|stdev|std dev|count|mittelwert|summe|"
    "moyenne|media|promedio|";

bool lists(std::string_view list, std::string_view item) {
  return !item.empty() &&
         list.find(std::string("|").append(item).append("|")) != std::string_view::npos;
}

// Lower case without accents, with superscripts as digits and every kind of blank as a plain one.
std::string folded(std::string_view text) {
  g_autofree gchar* parts =
      g_utf8_normalize(text.data(), static_cast<gssize>(text.size()), G_NORMALIZE_ALL);
  std::string out;
  for (const gchar* at = parts; at != nullptr && *at != 0; at = g_utf8_next_char(at)) {
    constexpr gunichar kMinus = 0x2212;
    const gunichar letter = g_utf8_get_char(at);
    if (g_unichar_ismark(letter) != 0 || g_unichar_type(letter) == G_UNICODE_FORMAT) continue;
    std::array<gchar, 6> bytes{};
    out.append(bytes.data(),
               g_unichar_to_utf8(letter == kMinus ? '-' : g_unichar_tolower(letter), bytes.data()));
  }
  return out;
}

std::string name_of(std::string_view text) {
  std::string name;
  for (const char letter : folded(text)) {
    const bool parts_words =
        static_cast<unsigned char>(letter) < 0x80 && g_ascii_isalnum(letter) == 0;
    if (!parts_words || (!name.empty() && name.back() != ' ')) name += parts_words ? ' ' : letter;
  }
  return std::string(trimmed(name));
}

}  // namespace

bool is_any_unit(std::string_view text) {
  return unit_factor(kTime, text) || unit_factor(kTension, text) || unit_factor(kArea, text);
}

std::optional<double> mass_unit_factor(std::string_view unit) {
  std::string spelling = folded(unit);
  std::erase_if(spelling,
                [](char letter) { return letter == ' ' || letter == '^' || letter == '.'; });
  const auto* found = std::ranges::find_if(
      kMassUnits, [&](const auto& known) { return lists(known.second, spelling); });
  return found != kMassUnits.end() ? std::optional(found->first) : std::nullopt;
}

bool is_a_pressure(const Heading& heading) {
  const bool own_unit = unit_factor(kTension, heading.unit).has_value();
  if (heading.name == "surface pressure" || lists("|\u03c0|pi|", heading.name))
    return own_unit || heading.unit.empty();
  const std::vector<std::string_view> words = split(heading.name, ' ');
  return own_unit &&
         std::ranges::any_of(
             words,
             [](std::string_view word) {
               return lists(
                   "|pressure|\u03c0|pi|p|p1|p2|sp|sp1|sp2|druck|oberflachendruck|pression|", word);
             }) &&
         std::ranges::none_of(words, [](std::string_view word) {
           return lists("|sd|std|err|error|set|target|", word);
         });
}

Transform transform_in(const Heading& heading) {
  if (lists("|lna|lnc|", heading.name)) return Transform::kNaturalLog;
  if (heading.name.starts_with("\u03b4") || heading.name.starts_with("\u2206") ||
      lists("|da|dela|deltaa|", heading.name))
    return Transform::kChange;
  for (const std::string_view word : split(heading.name, ' ')) {
    if (word == "ln") return Transform::kNaturalLog;
    if (lists("|log|lg|log10|loga|logc|", word)) return Transform::kSomeLog;
    if (lists("|diff|difference|strain|", word)) return Transform::kChange;
  }
  return Transform::kNone;
}

std::optional<double> unit_factor(ColumnRole quantity, std::string_view unit) {
  std::string spelling = folded(unit);
  for (const std::string_view dot : {"\u00b7", "\u22c5"}) {
    if (const std::size_t at = spelling.find(dot); at != std::string::npos)
      spelling.erase(at, dot.size());
  }
  std::erase_if(spelling, [](char letter) {
    return std::string_view(" _^*.{}()[]").find(letter) != std::string_view::npos;
  });
  // A superscript two that has been through the wrong code page.
  if (quantity == kArea && spelling.ends_with("\ufffd"))
    spelling.replace(spelling.size() - 3, 3, "2");
  if (quantity == kArea && spelling.ends_with("a2")) spelling.erase(spelling.size() - 2, 1);
  const auto found = std::ranges::find_if(kUnits, [&](const Unit& known) {
    return known.quantity == quantity && lists(known.spellings, spelling);
  });
  return found != kUnits.end() ? std::optional(found->factor) : std::nullopt;
}

Heading read_heading(std::string_view text) {
  text = trimmed(text);
  if (const std::size_t open = text.find_last_of("[(");
      open != std::string_view::npos && (text.ends_with(']') || text.ends_with(')'))) {
    const std::string_view unit = trimmed(text.substr(open + 1, text.size() - open - 2));
    const Heading before = read_heading(text.substr(0, open));
    // "IFT [mN/m] (fit)" has its unit before the last bracket; "T(d) [C]" does not.
    const bool remark =
        unit.size() > 2 && !is_any_unit(unit) &&
        std::ranges::all_of(unit, [](char letter) { return g_ascii_isalpha(letter); });
    return {before.name, remark && is_any_unit(before.unit) ? before.unit : std::string(unit)};
  }
  for (std::size_t cut = 1; cut < text.size(); ++cut) {
    const bool parts_words =
        std::string_view(" _/,-.").find(text[cut - 1]) != std::string_view::npos ||
        (g_ascii_islower(text[cut - 1]) != 0 && g_ascii_isupper(text[cut]) != 0);
    // A lone "m" or "mm" after a word may be anything.
    const std::string_view rest = trimmed(text.substr(cut));
    const bool is_a_concentration = unit_factor(kConcentration, rest)
                                        ? rest.ends_with('M') || rest.size() > 3
                                        : rest.size() > 2 && mass_unit_factor(rest);
    if (!parts_words || !(is_any_unit(rest) || is_a_concentration)) continue;
    std::string name = name_of(text.substr(0, cut));
    if (name.ends_with(" in")) name.resize(name.size() - 3);
    return {name, std::string(text.substr(cut))};
  }
  return {name_of(text), ""};
}

int likelihood(ColumnRole quantity, const Heading& heading) {
  const std::vector<std::string_view> words = split(heading.name, ' ');
  const auto has_word_of = [&](std::string_view list) {
    return std::ranges::any_of(words, [&](std::string_view word) { return lists(list, word); });
  };
  const bool own_unit = unit_factor(quantity, heading.unit) ||
                        (quantity == kConcentration && mass_unit_factor(heading.unit));
  // "mm" is far more often a length, and "%" a humidity.
  if (quantity == kConcentration && !lists(kNames[quantity], heading.name) &&
      !has_word_of(kWords[quantity]))
    return heading.unit == "mM" || heading.unit.find("mol") != std::string::npos ||
                   heading.unit.find("g/") != std::string::npos
               ? 1
               : 0;
  if (has_word_of(kOtherThings) || (quantity == kTension && is_a_pressure(heading)) ||
      (!own_unit && is_any_unit(heading.unit)))
    return 0;
  // "T [C]" is a temperature, and "surface tension" no area.
  const bool foreign_unit = !own_unit && !heading.unit.empty();
  if ((foreign_unit && heading.name.size() < 3) ||
      (quantity == kArea && !own_unit &&
       (has_word_of(kWords[kTension]) || has_word_of(kWords[kTime]))))
    return 0;
  const int by_name = lists(kNames[quantity], heading.name) ? 4
                      : has_word_of(kWords[quantity])       ? 2
                                                            : 0;
  return by_name + (own_unit ? (by_name > 0 ? 3 : 1) : 0);
}

bool is_summary_label(std::string_view cell) {
  constexpr std::size_t kLongestLabel = 14;
  return cell.size() >= 2 && cell.size() <= kLongestLabel && g_ascii_isalpha(cell.front()) != 0 &&
         lists(kSummaries, name_of(cell));
}

}  // namespace tensio
