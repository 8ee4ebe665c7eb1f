#include "common/phrase.h"

#include <fmt/args.h>

namespace tensio {

std::string Phrase::text(const Wording& wording) const {
  if (details.empty()) return wording.resolved(pattern);
  fmt::dynamic_format_arg_store<fmt::format_context> quoted;
  const auto quote = [&]<typename Value>(const Value& value) {
    if constexpr (std::is_same_v<Value, OptionName>) {
      quoted.push_back(wording.name_of(value));
    } else {
      quoted.push_back(value);
    }
  };
  for (const Detail& detail : details) std::visit(quote, detail);
  return fmt::vformat(wording.resolved(pattern), quoted);
}

std::vector<double> Phrase::numbers() const {
  std::vector<double> found;
  for (const Detail& detail : details) {
    if (const double* number = std::get_if<double>(&detail)) found.push_back(*number);
  }
  return found;
}

}  // namespace tensio
