// Files that are dropped on the page. They come in pieces, one file at a time. What a file is, and
// so its name's ending, is told from its first bytes, and a kind that can name other files or
// addresses is refused. Any thread may call. Errors are UserError.
#pragma once

#include <cstdint>
#include <filesystem>
#include <fstream>
#include <mutex>
#include <optional>
#include <string>
#include <string_view>

namespace tensio {

inline constexpr std::uint64_t kLargestUploadBytes = 8'000'000'000;
inline constexpr std::size_t kMostUploadPieceBytes = 4 << 20;

class Uploads {
 public:
  // The draft has to be on the same disk as the data folder.
  Uploads(std::filesystem::path data_folder, std::filesystem::path draft)
      : data_folder_(std::move(data_folder)), draft_(std::move(draft)) {}

  struct Piece {
    std::string name;  // of the whole file, on the user's machine
    std::uint64_t whole_bytes;
    std::uint64_t offset;
    std::string_view bytes;
  };
  // After the last piece this returns the new file: a run in the data folder, and anything else in
  // its uploads.
  std::optional<std::filesystem::path> take(const Piece& piece);

 private:
  void begin(const Piece& piece);
  std::filesystem::path keep();

  std::filesystem::path data_folder_;
  std::filesystem::path draft_;
  std::mutex mutex_;
  std::ofstream file_;
  std::string name_;
  std::string ending_;
  std::uint64_t whole_bytes_ = 0;
  std::uint64_t taken_bytes_ = 0;
};

}  // namespace tensio
