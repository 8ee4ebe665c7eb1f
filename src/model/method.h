#pragma once

namespace tensio {

// The way in which a picture becomes a tension. methods/registry.h lists them, with the default
// first.
enum class Method;

}  // namespace tensio
