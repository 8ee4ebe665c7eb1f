#include "capture/video/container_length.h"

#include <array>
#include <bit>
#include <cstdint>
#include <fstream>
#include <optional>
#include <string_view>

namespace tensio {
namespace {

using Head = std::array<std::uint8_t, 16>;

// The whole length of the top-level chunk that starts with `head`; nothing if it is not one, or was
// written as a stream and does not say.
using ChunkLength = std::optional<std::uint64_t> (*)(const Head& head);

std::string_view text_at(const Head& head, std::size_t first) {
  return {reinterpret_cast<const char*>(&head[first]), 4};
}

std::uint64_t big_endian(const Head& head, std::size_t first, std::size_t count) {
  std::uint64_t value = 0;
  for (std::size_t i = first; i < first + count; ++i) value = value << 8 | head[i];
  return value;
}

std::optional<std::uint64_t> riff_length(const Head& head) {
  const std::uint32_t size = __builtin_bswap32(big_endian(head, 4, 4));
  if (text_at(head, 0) != "RIFF" || size == 0 || size == UINT32_MAX) return std::nullopt;
  return std::uint64_t{8} + size;
}

std::optional<std::uint64_t> box_length(const Head& head) {
  const bool known =
      std::string_view("ftyp moov mdat moof free wide skip uuid sidx").find(text_at(head, 4)) !=
      std::string_view::npos;
  const std::uint64_t size =
      big_endian(head, 0, 4) == 1 ? big_endian(head, 8, 8) : big_endian(head, 0, 4);
  return known && size >= 8 ? std::optional(size) : std::nullopt;
}

std::optional<std::uint64_t> ebml_length(const Head& head) {
  constexpr std::uint32_t kHeaderId = 0x1A45DFA3;
  constexpr std::uint32_t kSegmentId = 0x18538067;
  const std::uint64_t id = big_endian(head, 0, 4);
  if ((id != kHeaderId && id != kSegmentId) || head[4] == 0) return std::nullopt;
  const std::size_t digits = std::countl_zero(head[4]) + 1;
  const std::uint64_t unknown = (std::uint64_t{1} << (7 * digits)) - 1;
  const std::uint64_t size = big_endian(head, 4, digits) & unknown;
  return size == unknown ? std::nullopt : std::optional(4 + digits + size);
}

// A transport stream declares no length, but is made of whole packets that start with one mark.
// Camcorders put four bytes of time before each.
bool is_cut_transport_stream(const std::filesystem::path& path, std::uintmax_t size) {
  constexpr char kMark = 0x47;
  constexpr std::size_t kPacketBytes = 188;
  constexpr std::size_t kPacketsSeen = 5;
  std::array<char, kPacketsSeen*(kPacketBytes + 4)> start{};
  std::ifstream(path, std::ios::binary).read(start.data(), start.size());
  for (const std::size_t lead : {0, 4}) {
    std::size_t marks = 0;
    while (marks < kPacketsSeen && start[lead + marks * (kPacketBytes + lead)] == kMark) ++marks;
    if (marks == kPacketsSeen) return size % (kPacketBytes + lead) != 0;
  }
  return false;
}

}  // namespace

bool is_truncated_video(const std::filesystem::path& path) {
  std::error_code error;
  const std::uintmax_t size = std::filesystem::file_size(path, error);
  if (error) return false;
  for (const ChunkLength length_of : {riff_length, box_length, ebml_length}) {
    std::ifstream file(path, std::ios::binary);
    for (std::uint64_t start = 0; start < size;) {
      Head head{};
      file.seekg(static_cast<std::streamoff>(start))
          .read(reinterpret_cast<char*>(head.data()), head.size());
      const std::optional<std::uint64_t> length = length_of(head);
      if (!length) break;
      if (*length > size - start) return true;
      start += *length;
    }
  }
  return is_cut_transport_stream(path, size);
}

}  // namespace tensio
