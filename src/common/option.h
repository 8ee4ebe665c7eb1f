// The one definition of something that a user can set. Its flag, its key in settings files and
// messages, its field on the page and its row in the manual are all made from it.
//
//   {"gravity", "M_PER_S2", "Local gravity",
//    number_into(settings.gravity_m_per_s2, 0.01, 1000).in("m/s²"),
//    {"gravity g", Section::kFurther, kMovesResults}}
//
// An option writes into a typed target, which has to outlive it. What that target holds at first is
// the option's default.
#pragma once

#include <array>
#include <functional>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace tensio {

struct Choice {
  std::string name;
  std::string label;  // for the page, if the name will not do
};
using Choices = std::vector<Choice>;

// The values that an option takes, and the place where it puts them.
struct OptionValue {
  enum class Type {
    kText,
    kSwitch,
    kNumber,
    kInteger,
    kNumbers,
    kChoice,
    kFile,
    kFolder,
    kSerialPort
  };

  OptionValue in(std::string its_unit) &&;
  // Describes a default that no target holds, such as "from the picture". Empty words mean none.
  OptionValue or_else(std::string words) &&;
  // The page offers these. Unless the type is a choice, other text will do as well.
  OptionValue offering(Choices offered) &&;

  [[nodiscard]] bool is_a_path() const { return type == Type::kFile || type == Type::kFolder; }

  Type type = Type::kText;
  std::function<void(const std::string&)> set;  // throws UserError
  std::string unit;
  std::optional<std::array<double, 2>> range;  // with both ends
  Choices choices;
  std::string fallback;  // the default, as text
};

// The part of the page in which an option has its field.
enum class Section {
  kNone,
  kSource,
  kDrop,
  kFurther,
  kFrameRate,
  kAnyCamera,
  kDirectCamera,  // one that tensio opens itself, and not through a browser
  kPumpPort,
  kPump,
  kPumpLimits,
  kThermostatPort,
  kThermostat,
  kModbus,
  kArduino,
  kSphere,  // these three are targets of a calibration
  kGrid,
  kLiquid,
};

enum OptionTrait : unsigned {
  kMovesResults = 1,      // a change outdates what was measured before it
  kOfOneSource = 2,       // it is wrong for another camera or file
  kNotInCalibrating = 4,  // a calibration has no use for it, or has its own
  kIsShare = 8,           // of the area; the page has it in percent
};

struct OptionRole {
  std::string label;  // what people call it, in lower case
  Section section = Section::kNone;
  unsigned traits = 0;
};

struct Option {
  [[nodiscard]] std::string key() const;
  [[nodiscard]] bool has(OptionTrait trait) const { return (role.traits & trait) != 0; }
  [[nodiscard]] bool is_a_rival_of(const Option& other) const;
  // The help, with the choices and the default.
  [[nodiscard]] std::string whole_help() const;

  std::string name;         // the flag, without its dashes in front
  std::string placeholder;  // stands for the value in --help
  std::string help;
  OptionValue value;
  OptionRole role;
  std::vector<std::string> rivals;  // options that say the same thing another way
};
using Options = std::vector<Option>;

// Options as their users gave them, by their keys. An empty value takes back an earlier one.
using OptionTexts = std::map<std::string, std::string>;

inline std::string text_in(const OptionTexts& texts, const std::string& key) {
  return texts.contains(key) ? texts.at(key) : "";
}

// "needle_mm", of "--needle-mm" or any other spelling.
std::string setting_key(std::string_view name);
// Takes any spelling, and gives null if there is no such option.
const Option* find_option(const Options& options, std::string_view name);
// Parses `text` into the option's target. Errors name the option as `spelt`.
void set_option(const Option& option, const std::string& text, const std::string& spelt);
// Lays `over` on `beneath`, where each of its values also takes back those of its rivals. Throws
// UserError if `over` has two rivals.
void overlay(OptionTexts& beneath, const OptionTexts& over, const Options& options);

inline void append(Options& options, const Options& more) {
  options.insert(options.end(), more.begin(), more.end());
}

OptionValue parsed_by(std::function<void(const std::string&)> set,
                      OptionValue::Type type = OptionValue::Type::kText);
OptionValue number_for(std::function<void(double)> take, double least, double most,
                       std::optional<double> initial = {},
                       OptionValue::Type type = OptionValue::Type::kNumber);
OptionValue choice_for(std::function<void(std::size_t)> take, Choices choices);
OptionValue switch_into(bool& target);

// The target gets `factor` times what was given.
template <typename Target>
OptionValue number_into(Target& target, double least, double most, double factor = 1) {
  const std::optional<double> initial = target;
  return number_for([&target, factor](double value) { target = factor * value; }, least, most,
                    initial ? std::optional(*initial / factor) : std::nullopt);
}

template <typename Target>
OptionValue integer_into(Target& target, int least, int most) {
  return number_for([&target](double value) { target = static_cast<int>(value); }, least, most,
                    target, OptionValue::Type::kInteger);
}

template <typename Target>
OptionValue text_into(Target& target, OptionValue::Type type = OptionValue::Type::kText) {
  return parsed_by([&target](const std::string& text) { target = text; }, type);
}

template <typename Target>
OptionValue file_into(Target& target) {
  return text_into(target, OptionValue::Type::kFile);
}

template <typename Target>
OptionValue folder_into(Target& target) {
  return text_into(target, OptionValue::Type::kFolder);
}

// `labels` may be fewer than the names.
Choices choices_of(std::span<const std::string_view> names,
                   const std::vector<std::string>& labels = {});

// The choices stand in the order of the enumeration.
template <typename Enum>
OptionValue choice_into(Enum& target, const Choices& choices) {
  return choice_for([&target](std::size_t index) { target = static_cast<Enum>(index); }, choices)
      .or_else(choices[static_cast<std::size_t>(target)].name);
}

template <typename Enum>
OptionValue choice_into(std::optional<Enum>& target, const Choices& choices) {
  return choice_for([&target](std::size_t index) { target = static_cast<Enum>(index); }, choices);
}

}  // namespace tensio
