#include "common/errors.h"

namespace tensio {
namespace {

Error as_a_cause(const Error& error) { return {error.code, phrase_of("{}", error.text())}; }

}  // namespace

std::string Error::text() const {
  std::string place = file;
  if (line > 0) place += fmt::format(":{}", line);
  if (!place.empty()) place += ": ";
  if (!step.empty()) place += fmt::format("step {}: ", step);
  if (option_is_subject) place += option.spelt + ' ';
  return place + cause.text();
}

UserError UserError::of_option(std::string spelt) const {
  Error outer = error_->file.empty() && !error_->option_is_subject ? *error_ : as_a_cause(*error_);
  if (outer.code == ErrorCode::kRefused) outer.code = ErrorCode::kBadValue;
  outer.option = {std::move(spelt)};
  outer.option_is_subject = true;
  return UserError(outer);
}

UserError UserError::in_file(std::string file, std::size_t line) const {
  Error outer = error_->file.empty() ? *error_ : as_a_cause(*error_);
  if (outer.code == ErrorCode::kRefused) outer.code = ErrorCode::kBadFile;
  outer.file = std::move(file);
  if (line > 0) outer.line = line;
  return UserError(outer);
}

UserError UserError::in_step(std::string step, std::size_t line) const {
  // The number of a repeat's inner step already has that of the repeat in it.
  if (!error_->step.empty()) return *this;
  Error outer = *error_;
  outer.step = std::move(step);
  outer.line = line;
  return UserError(outer);
}

UserError missing_option(const std::string& name, std::string_view needed_by) {
  const OptionName option{"--" + name};
  return UserError(Error{ErrorCode::kMissing, phrase_of("{} needs {}", needed_by, option), option});
}

Error current_error() {
  try {
    throw;
  } catch (const UserError& error) {
    return error.error();
  } catch (const std::exception& error) {
    return {.cause = phrase_of("{}", error.what())};
  } catch (...) {
    return {.cause = {"an error of an unknown kind"}};
  }
}

}  // namespace tensio
