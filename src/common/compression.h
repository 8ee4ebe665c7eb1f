// Lossless and quick: Zstandard at its first level.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace tensio {

std::string compressed(std::string_view bytes);

// The original bytes, or nothing if the compressed ones are damaged or do not come to `size`.
std::optional<std::string> decompressed(std::string_view bytes, std::size_t size);

}  // namespace tensio
