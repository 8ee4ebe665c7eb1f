// What the user can put right: a wrong call, an unreadable input, a port in use. An error is a
// value, which a UserError carries to the front end that words it. A frame that cannot be measured
// is no error, but a Measurement with its reason.
//
//   throw UserError("a run may have {} marks", kMostMarks);
//   throw UserError("it is truncated").in_file(path);
//   throw missing_option("syringe-mm", "the pump");
#pragma once

#include <memory>
#include <stdexcept>
#include <string>
#include <string_view>

#include "common/phrase.h"

namespace tensio {

enum class ErrorCode {
  kRefused,     // for a cause that has no code of its own
  kBadValue,    // the text is not of the option's type
  kOutOfRange,  // the cause's first two numbers are the least and the most
  kMissing,
  kConflict,
  kUnknownOption,
  kBadFile,
  kBusy,   // it may succeed later
  kStale,  // what it was meant to change has changed meanwhile
};

struct Error {
  // One line for the terminal: "FILE:LINE: step STEP: OPTION CAUSE", without what is absent.
  [[nodiscard]] std::string text() const;

  ErrorCode code = ErrorCode::kRefused;
  Phrase cause;
  OptionName option;               // that the error concerns, if any
  bool option_is_subject = false;  // the cause then reads on from its name: "has to be a number"
  std::string file;
  std::size_t line = 0;  // from 1, or 0 for the whole file
  std::string step;      // of a programme, such as "2.1"
};

// An error that the user can put right. `what()` gives the terminal's wording.
class UserError : public std::runtime_error {
 public:
  explicit UserError(const Error& error)
      : std::runtime_error(error.text()), error_(std::make_shared<Error>(error)) {}
  explicit UserError(std::string cause) : UserError(Error{.cause = {std::move(cause)}}) {}
  UserError(ErrorCode code, std::string cause) : UserError(Error{code, {std::move(cause)}}) {}

  template <typename First, typename... More>
  UserError(Pattern<First, More...> cause, const First& first, const More&... more)
      : UserError(ErrorCode::kRefused, cause, first, more...) {}
  template <typename First, typename... More>
  UserError(ErrorCode code, Pattern<First, More...> cause, const First& first, const More&... more)
      : UserError(Error{code, phrase_of<First, More...>(cause, first, more...)}) {}

  // These methods give the same error with more of its place. An inner place becomes a part of the
  // cause.
  [[nodiscard]] UserError of_option(std::string spelt) const;
  [[nodiscard]] UserError in_file(std::string file, std::size_t line = 0) const;
  [[nodiscard]] UserError in_step(std::string step, std::size_t line) const;

  [[nodiscard]] const Error& error() const { return *error_; }

 private:
  std::shared_ptr<const Error> error_;  // so that copying the exception cannot throw
};

// "the pump needs --syringe-mm"
UserError missing_option(const std::string& name, std::string_view needed_by);

// The exception that is being handled, whatever its kind.
Error current_error();
inline std::string cause_of_exception() { return current_error().text(); }

}  // namespace tensio
