#pragma once

#include <stdexcept>
#include <string>

namespace tensio {

// Something that the user can put right: a wrong call, an unreadable input, a port in use. The text
// is one line that names the cause. A frame that cannot be measured is a value, never this.
class UserError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// The text of the exception that is being handled, whatever its kind.
inline std::string cause_of_exception() {
  try {
    throw;
  } catch (const std::exception& error) {
    return error.what();
  } catch (...) {
    return "an error of an unknown kind";
  }
}

}  // namespace tensio
