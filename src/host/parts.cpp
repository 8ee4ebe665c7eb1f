#include "host/parts.h"

#include <fmt/format.h>

namespace tensio {

UserError Part::refusal() const {
  return UserError("this tensio was built without {}; install {}, and build it again", feature,
                   packages);
}

std::string describe_parts(std::span<const Part> parts) {
  std::string text;
  for (const Part& part : parts) {
    text += part.is_built ? fmt::format("\nwith {}", part.feature)
                          : fmt::format("\nwithout {} (needs {})", part.feature, part.packages);
  }
  return text;
}

}  // namespace tensio
