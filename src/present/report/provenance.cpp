#include "present/report/provenance.h"

#include <fstream>
#include <map>
#include <utility>

#include <fmt/format.h>
#include <glib.h>

#include "common/calendar.h"
#include "common/log.h"
#include "common/stop_signal.h"
#include "common/text.h"
#include "present/digest/run_digest.h"
#include "present/views/json.h"
#include "runfile/files_being_written.h"

namespace tensio {
namespace {

std::string sha256_of(const std::filesystem::path& path) {
  if (is_being_written_here(path)) return "still being recorded";
  g_autoptr(GChecksum) sum = g_checksum_new(G_CHECKSUM_SHA256);
  std::ifstream file(path, std::ios::binary);
  for (std::vector<char> block(1 << 20); file && !stop_requested();) {
    file.read(block.data(), std::ssize(block));
    g_checksum_update(sum, reinterpret_cast<const guchar*>(block.data()), file.gcount());
  }
  return file.eof() ? g_checksum_get_string(sum) : "not read to its end";
}

}  // namespace

std::string shell_line(const std::vector<std::string>& words) {
  std::string line;
  bool is_secret = false;
  for (const std::string& given : words) {
    std::string word =
        std::exchange(is_secret, given == "--http-token") ? "***" : without_passwords(given);
    if (word.starts_with("--http-token=")) word = "--http-token=***";
    const bool plain = !word.empty() && std::ranges::all_of(word, [](char letter) {
      return g_ascii_isalnum(letter) != 0 ||
             std::string_view("-_./,:=").find(letter) != std::string_view::npos;
    });
    g_autofree gchar* quoted = g_shell_quote(word.c_str());
    line.append(line.empty() ? "" : " ").append(plain ? word.c_str() : quoted);
  }
  return line;
}

std::string settings_file_text(const v1::Settings& settings) {
  std::string text = fmt::format(
      "# Measured on {} UTC by {}. What is not given has its default.\n"
      "# Source: {}\nversion = 1\n",
      date_text("%Y-%m-%d at %H:%M:%S", settings.unix_s(), TimeZone::kUtc),
      printable(settings.program()), printable(settings.source()));
  // JSON's quoting is also TOML's.
  for (const auto& [name, value] :
       std::map<std::string, std::string>(settings.values().begin(), settings.values().end()))
    text += fmt::format("{} = {}\n", printable(name), json_text(value));
  return text;
}

TextTable file_table(const std::vector<std::filesystem::path>& paths) {
  TextTable table{"Inputs", {"File", "Bytes", "SHA-256"}};
  for (const std::filesystem::path& path : paths) {
    std::error_code error;
    const std::uintmax_t size = std::filesystem::file_size(path, error);
    if (error) continue;
    if (table.rows.size() == RunDigest::kMostRows) {
      table.rows.push_back({fmt::format("and {} more", paths.size() - table.rows.size()), "", ""});
      break;
    }
    table.rows.push_back({path.filename().string(), std::to_string(size), sha256_of(path)});
  }
  return table;
}

}  // namespace tensio
