#include "present/page/page_wording.h"

#include <algorithm>
#include <array>
#include <utility>
#include <vector>

#include "present/channels.h"
#include "settings/step_keys.h"
#include "setup/settings_changes.h"

namespace tensio {
namespace {

constexpr std::array kSectionNames = {"",
                                      "source",
                                      "drop",
                                      "further",
                                      "frame-rate",
                                      "any-camera",
                                      "direct-camera",
                                      "pump-port",
                                      "pump",
                                      "pump-limits",
                                      "thermostat-port",
                                      "thermostat",
                                      "modbus",
                                      "arduino",
                                      "sphere",
                                      "grid",
                                      "liquid"};
static_assert(kSectionNames.size() == static_cast<std::size_t>(Section::kLiquid) + 1);
constexpr std::array kTypeNames = {"text",   "switch", "number", "integer", "numbers",
                                   "choice", "file",   "folder", "port"};

// The page's words for a flag or a command that is no field.
constexpr std::array<std::pair<std::string_view, std::string_view>, 5> kCounterparts = {
    {{"--overlay", "the picture"},
     {"--report", "the report"},
     {"--topics cycle", "the cycles in the run's file"},
     {"'tensio calibrate blank'", "a blank in the workbench"},
     {"'tensio calibrate'", "the workbench"}}};

double shown_per_stored(const Option& option) { return option.has(kIsShare) ? 100 : 1; }

std::string range_text(const Option& option, double least, double most) {
  const double factor = shown_per_stored(option);
  return fmt::format("from {:g} to {:g}{}{}", factor * least, factor * most,
                     option.value.unit.empty() ? "" : " ", option.value.unit);
}

std::string_view first_word(std::string_view text) {
  return text.substr(0, text.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789-"));
}

}  // namespace

std::size_t PageWording::take_reference(std::string_view text, std::string& words) const {
  const std::string_view flag = first_word(text);
  for (const auto& [reference, counterpart] : kCounterparts) {
    if (!text.starts_with(reference) || flag.size() > reference.size()) continue;
    words += counterpart;
    return reference.size();
  }
  const Option* option = flag.starts_with("--") ? find_option(options_, flag) : nullptr;
  if (option == nullptr) return 0;
  const std::string_view value =
      text.substr(flag.size()).starts_with(' ') ? first_word(text.substr(flag.size() + 1)) : "";
  const auto choice = std::ranges::find(option->value.choices, value, &Choice::name);
  if (choice == option->value.choices.end() || choice->label.empty()) {
    words += name_of({option->name});
    return flag.size();
  }
  words += fmt::format("“{}”, under {}", choice->label, name_of({option->name}));
  return flag.size() + 1 + value.size();
}

std::string PageWording::resolved(std::string_view text) const {
  std::string words;
  while (!text.empty()) {
    const std::size_t length = text[0] == '-' || text[0] == '\'' ? take_reference(text, words) : 0;
    if (length == 0) words += text[0];
    text.remove_prefix(std::max<std::size_t>(length, 1));
  }
  return words;
}

std::string PageWording::name_of(const OptionName& option) const {
  const Option* known = find_option(options_, option.spelt);
  return known != nullptr ? fmt::format("“{}”", capitalised(known->role.label)) : option.spelt;
}

std::string PageWording::text_of(const Error& error) const {
  // The editor shows steps, and not the file that it has made of them.
  if (!error.step.empty()) {
    Error in_the_step = error;
    in_the_step.step = in_the_step.file = "";
    return fmt::format("step {}: {}", error.step, PageWording(step_keys()).text_of(in_the_step));
  }
  std::string text = error.file.empty() ? "" : without_folders(error.file) + ": ";
  if (error.option_is_subject) text += name_of(error.option) + ' ';
  const Option* option = find_option(options_, error.option.spelt);
  const std::vector<double> numbers = error.cause.numbers();
  // A part of a longer value, such as one side of a size, has a range of its own.
  if (error.code != ErrorCode::kOutOfRange || option == nullptr || !option->value.range ||
      numbers.size() < 2)
    return text + error.cause.text(*this);
  return text + "has to be a number " + range_text(*option, numbers[0], numbers[1]);
}

Json PageWording::fields() const {
  return json_list(options_, [this](const Option& option) {
    const OptionValue& value = option.value;
    Json rivals = Json::array();
    for (const Option& other : options_) {
      if (option.is_a_rival_of(other)) rivals.push_back(other.key());
    }
    // Where the choices have labels, a choice without one is for the command line alone.
    Choices choices = value.choices;
    if (!choices.empty() && !choices.front().label.empty())
      std::erase_if(choices, [](const Choice& choice) { return choice.label.empty(); });
    const std::string range =
        value.range ? " (" + range_text(option, value.range->front(), value.range->back()) + ')'
                    : "";
    return Json{
        {"key", option.key()},
        {"label", option.role.label},
        {"unit", value.unit},
        {"section", kSectionNames[static_cast<int>(option.role.section)]},
        {"type", kTypeNames[static_cast<int>(value.type)]},
        {"choices", json_list(choices,
                              [](const Choice& choice) {
                                return std::array{choice.name, choice.label};
                              })},
        {"fallback", value.fallback},
        {"help",
         (option.has(kIsShare) ? capitalised(option.role.label) : resolved(option.help)) + range},
        {"rivals", rivals},
        {"isOfOneSource", option.has(kOfOneSource)},
        {"shownPerStored", shown_per_stored(option)}};
  });
}

Options with_fields(Options options) {
  std::erase_if(options,
                [](const Option& option) { return option.role.section == Section::kNone; });
  return options;
}

}  // namespace tensio
