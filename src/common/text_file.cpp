#include "common/text_file.h"

#include <fcntl.h>
#include <poll.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <cstring>
#include <utility>

#include <fmt/format.h>
#include <glib.h>

#include "common/descriptor.h"
#include "common/errors.h"
#include "common/stop_signal.h"

namespace tensio {
namespace {

constexpr std::size_t kChunkBytes = 1 << 16;

std::optional<std::string> to_utf8(std::string_view bytes, const char* encoding) {
  gsize size = 0;
  g_autofree gchar* text = g_convert(bytes.data(), static_cast<gssize>(bytes.size()), "UTF-8",
                                     encoding, nullptr, &size, nullptr);
  return text != nullptr ? std::optional(std::string(text, size)) : std::nullopt;
}

// The wide encoding, told by the byte-order mark or by the zeros that ASCII has in UTF-16. Null for
// 8-bit text.
const char* wide_encoding_of(std::string_view start) {
  if (start.starts_with("\xff\xfe")) return "UTF-16LE";
  if (start.starts_with("\xfe\xff")) return "UTF-16BE";
  if (start.size() < 4 || (start[0] == 0) == (start[1] == 0) || (start[2] == 0) != (start[0] == 0))
    return nullptr;
  return start[0] == 0 ? "UTF-16BE" : "UTF-16LE";
}

}  // namespace

struct LineReader::File {
  Descriptor descriptor;
  const char* wide_encoding = nullptr;
  bool started = false;

  // Short only at the end. A pipe is waited for in slices, so that a stop is noticed.
  std::size_t read(char* target, std::size_t wanted, const std::string& name) const {
    constexpr int kSliceMs = 100;
    std::size_t size = 0;
    for (pollfd source{descriptor.get(), POLLIN, 0}; size < wanted;) {
      if (poll(&source, 1, kSliceMs) <= 0) {
        if (stop_requested()) throw UserError("stopped before its end").in_file(name);
        continue;
      }
      const ssize_t count = ::read(source.fd, target + size, wanted - size);
      if (count == 0) break;
      if (count < 0 && errno != EAGAIN) throw UserError("{}", std::strerror(errno)).in_file(name);
      size += std::max<ssize_t>(count, 0);
    }
    return size;
  }
};

LineReader::LineReader(const std::filesystem::path& path)
    : file_(new File{Descriptor(path == "-"
                                    ? dup(STDIN_FILENO)
                                    : open(path.c_str(), O_RDONLY | O_NONBLOCK | O_CLOEXEC))}),
      name_(path.string()) {
  if (!file_->descriptor)
    throw UserError("{}", errno == ENOENT ? "no such file" : std::strerror(errno)).in_file(name_);
}

LineReader::~LineReader() = default;

bool LineReader::refill() {
  std::string chunk(kChunkBytes + 2, '\0');
  std::size_t size = file_->read(chunk.data(), kChunkBytes, name_);
  if (size == 0) return false;
  if (!file_->started) file_->wide_encoding = wide_encoding_of({chunk.data(), size});
  if (const char* encoding = file_->wide_encoding) {
    // A character of two units must not be cut between them.
    const std::size_t high_byte = std::string_view(encoding).ends_with("LE") ? 1 : 2;
    if (size >= 2 && (chunk[size - high_byte] & 0xfc) == 0xd8)
      size += file_->read(&chunk[size], 2, name_);
    const auto text = to_utf8({chunk.data(), size - size % 2}, encoding);
    if (!text) throw UserError("not a text file").in_file(name_);
    chunk = *text;
  } else {
    chunk.resize(size);
  }
  if (chunk.find('\0') != std::string::npos) throw UserError("not a text file").in_file(name_);
  constexpr std::string_view kMark = "\xef\xbb\xbf";
  if (!std::exchange(file_->started, true) && chunk.starts_with(kMark))
    chunk.erase(0, kMark.size());
  buffer_.erase(0, std::exchange(start_, 0)).append(chunk);
  return true;
}

std::optional<std::string_view> LineReader::next() {
  const auto ends_line = [](char letter) { return letter == '\n' || letter == '\r'; };
  std::size_t length = 0;
  for (;;) {
    if (start_ < buffer_.size() && std::exchange(after_return_, false) && buffer_[start_] == '\n')
      ++start_;
    const auto first = buffer_.begin() + static_cast<std::ptrdiff_t>(start_);
    length =
        std::find_if(first + static_cast<std::ptrdiff_t>(length), buffer_.end(), ends_line) - first;
    if (length > kLongestLineBytes)
      throw UserError("line {} is over the limit of 1 MB", number_ + 1).in_file(name_);
    if (start_ + length < buffer_.size()) break;
    if (!refill()) {
      if (length == 0) return std::nullopt;
      buffer_ += '\n';
    }
  }
  const std::string_view line = std::string_view(buffer_).substr(start_, length);
  after_return_ = buffer_[start_ + length] == '\r';
  start_ += length + 1;
  ++number_;
  if (g_utf8_validate_len(line.data(), line.size(), nullptr) != 0) return line;
  // Five bytes have no meaning in Windows-1252; every byte has one in Latin-1.
  auto text = to_utf8(line, "WINDOWS-1252");
  if (!text) text = to_utf8(line, "ISO-8859-1");
  return converted_ = text.value_or("");
}

std::string read_text_file(const std::filesystem::path& path, std::size_t most_bytes) {
  LineReader reader(path);
  std::string text;
  while (const auto line = reader.next()) {
    text.append(*line).push_back('\n');
    if (text.size() > most_bytes)
      throw UserError("the file is over the limit of {} kB", most_bytes >> 10)
          .in_file(path.string());
  }
  return text;
}

void refuse_to_overwrite(const std::filesystem::path& path) {
  std::error_code ignored;
  if (std::filesystem::exists(std::filesystem::symlink_status(path, ignored))) {
    throw UserError("the file exists, and is not overwritten").in_file(path.string());
  }
}

void write_new_file(const std::filesystem::path& path, std::string_view text,
                    std::filesystem::perms permissions) {
  refuse_to_overwrite(path);
  const auto fill = [&](const Descriptor& file) {
    errno = file ? ENOSPC : errno;  // a short write sets none
    return file && write(file.get(), text.data(), text.size()) == std::ssize(text) &&
           fsync(file.get()) == 0;
  };
  const auto mode = static_cast<mode_t>(permissions);
  const std::filesystem::path folder = path.has_parent_path() ? path.parent_path() : ".";
  const Descriptor unnamed(open(folder.c_str(), O_TMPFILE | O_WRONLY | O_CLOEXEC, mode));
  if (fill(unnamed) && linkat(AT_FDCWD, fmt::format("/proc/self/fd/{}", unnamed.get()).c_str(),
                              AT_FDCWD, path.c_str(), AT_SYMLINK_FOLLOW) == 0) {
    return;
  }
  const Descriptor named(open(path.c_str(), O_CREAT | O_EXCL | O_WRONLY | O_CLOEXEC, mode));
  if (fill(named)) return;
  const int error = errno;
  if (named) std::remove(path.c_str());
  throw UserError("cannot be written: {}", std::strerror(error)).in_file(path.string());
}

}  // namespace tensio
