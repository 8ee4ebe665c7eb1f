#pragma once

#include <stdexcept>

namespace tensio {

// Something that the user can put right: a wrong call, an unreadable input, a port in use. The text
// is one line that names the cause. A frame that cannot be measured is a value, never this.
class UserError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace tensio
