// The page's words for options, commands and errors. It calls an option by its field's label, and
// gives a range in that field's unit.
#pragma once

#include <string>
#include <string_view>

#include "common/errors.h"
#include "common/option.h"
#include "present/views/json.h"

namespace tensio {

class PageWording : public Wording {
 public:
  // `options` are those that the page has fields for. Any other keeps its flag.
  explicit PageWording(Options options) : options_(std::move(options)) {}

  [[nodiscard]] std::string resolved(std::string_view text) const override;
  [[nodiscard]] std::string name_of(const OptionName& option) const override;
  [[nodiscard]] std::string text_of(const Error& error) const;

  // The options as web/option_form.js needs them to make a field of each.
  [[nodiscard]] Json fields() const;

 private:
  // Appends the page's words for the reference that `text` starts with, and gives its length, or 0.
  std::size_t take_reference(std::string_view text, std::string& words) const;

  Options options_;
};

// The options that have a section on the page.
Options with_fields(Options options);

}  // namespace tensio
