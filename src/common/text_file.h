// Text files as people save them: UTF-8 with or without a byte-order mark, UTF-16, or Windows-1252
// (which covers Latin-1). Errors are UserError and name the file.
#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

namespace tensio {

// Gives a file line by line as UTF-8, in constant memory. Lines may end in LF, CR LF or CR.
class LineReader {
 public:
  static constexpr std::size_t kLongestLineBytes = 1 << 20;

  // The path "-" is standard input.
  explicit LineReader(const std::filesystem::path& path);
  ~LineReader();

  // The next line without its ending, valid until the next call.
  std::optional<std::string_view> next();

  // The number of the last line given, from 1.
  [[nodiscard]] std::size_t number() const { return number_; }

 private:
  bool refill();

  struct File;
  std::unique_ptr<File> file_;
  std::string name_;
  std::string buffer_;
  std::string converted_;
  std::size_t start_ = 0;
  std::size_t number_ = 0;
  bool after_return_ = false;
};

// A small file whole, with LF after every line. One over `most_bytes` is refused.
std::string read_text_file(const std::filesystem::path& path, std::size_t most_bytes);

// Writes a file that does not exist yet. One that does is never touched. Where the file system
// allows, the new file appears whole or not at all.
void write_new_file(const std::filesystem::path& path, std::string_view text,
                    std::filesystem::perms permissions = std::filesystem::perms(0666));

// Throws if `path` exists, for checking before any work is done.
void refuse_to_overwrite(const std::filesystem::path& path);

}  // namespace tensio
