// The CURVE key that a laboratory's services and clients share. Both ends prove that they hold it,
// and all that passes between them is encrypted.
#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace tensio {

// A key pair, with both halves in Z85.
struct Key {
  std::string public_text;
  std::string secret_text;
};

// Only its owner can read the file. Errors are UserError.
void write_new_key(const std::filesystem::path& path);
Key read_key(const std::filesystem::path& path);

// Z85 for the 32 bytes of a key; empty for any other length.
std::string key_text(std::string_view bytes);

}  // namespace tensio
