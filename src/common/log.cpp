#include "common/log.h"

#include <unistd.h>

#include <cstdio>
#include <mutex>

namespace tensio {
namespace {

void write_over_status(const std::string& text, bool is_status) {
  static std::mutex mutex;
  static bool status_shown = false;
  const std::scoped_lock lock(mutex);
  const std::string whole = (status_shown ? "\r\x1b[K" : "") + text;
  std::fwrite(whole.data(), 1, whole.size(), stderr);
  status_shown = is_status && !text.empty();
}

}  // namespace

std::string printable(std::string_view text) {
  std::string clean(text);
  for (char& letter : clean) {
    if (static_cast<unsigned char>(letter) < ' ' || letter == '\x7f') letter = '?';
  }
  return clean;
}

void log_line(std::string_view text) {
  write_over_status("tensio: " + printable(text) + "\n", false);
}

void show_status(std::string_view text) {
  static const bool terminal = isatty(STDERR_FILENO) != 0;
  if (terminal) write_over_status(printable(text), true);
}

}  // namespace tensio
