#include "bus/key.h"

#include <array>
#include <cstdint>

#include <fmt/format.h>
#include <zmq.h>

#include "common/errors.h"
#include "common/text.h"
#include "common/text_file.h"

namespace tensio {
namespace {

namespace fs = std::filesystem;

// The file is this line and the secret key.
constexpr std::string_view kFirstLine = "tensio-key 1";
constexpr std::size_t kKeyBytes = 32;
constexpr std::size_t kKeyLetters = 40;
constexpr std::size_t kLargestFileBytes = 1024;

using KeyText = std::array<char, kKeyLetters + 1>;

}  // namespace

void write_new_key(const fs::path& path) {
  KeyText public_text{};
  KeyText secret_text{};
  if (zmq_curve_keypair(public_text.data(), secret_text.data()) != 0)
    throw UserError("this ZeroMQ was built without CURVE");
  write_new_file(path, fmt::format("{}\n{}\n", kFirstLine, secret_text.data()),
                 fs::perms::owner_read | fs::perms::owner_write);
}

Key read_key(const fs::path& path) {
  const std::string text = read_text_file(path, kLargestFileBytes);
  const std::vector<std::string_view> lines = split(trimmed(text), '\n');
  const std::string secret_text(lines.size() == 2 ? trimmed(lines[1]) : "");
  KeyText public_text{};
  if (secret_text.size() != kKeyLetters || trimmed(lines[0]) != kFirstLine ||
      zmq_curve_public(public_text.data(), secret_text.c_str()) != 0) {
    throw UserError("not a key; 'tensio key FILE' makes one").in_file(path.string());
  }
  if ((fs::status(path).permissions() & fs::perms::others_read) != fs::perms::none) {
    throw UserError("every user can read this key; run 'chmod o-r' on it").in_file(path.string());
  }
  return {public_text.data(), secret_text};
}

std::string key_text(std::string_view bytes) {
  KeyText text{};
  if (bytes.size() == kKeyBytes)
    zmq_z85_encode(text.data(), reinterpret_cast<const std::uint8_t*>(bytes.data()), kKeyBytes);
  return text.data();
}

}  // namespace tensio
