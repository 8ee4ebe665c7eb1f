#include "runfile/sqlite.h"

#include <unistd.h>

#include <cmath>
#include <cstring>

#include <fmt/core.h>
#include <glib.h>
#include <sqlite3.h>

#include "common/errors.h"

namespace tensio {
namespace {

namespace fs = std::filesystem;

constexpr int kBusyMs = 1000;

// A file that was never closed is in write-ahead mode, and reading that needs a second file beside
// it. In an archive that cannot be written to, it is read as it stands.
std::string address_of(const fs::path& path, Database::Access access) {
  if (access == Database::Access::kInMemory) return ":memory:";
  const fs::path whole = fs::absolute(path);
  g_autofree gchar* escaped = g_uri_escape_string(whole.c_str(), "/", FALSE);
  const bool frozen = access == Database::Access::kRead &&
                      ::access(whole.parent_path().c_str(), W_OK) != 0 &&
                      ::access((whole.native() + "-shm").c_str(), F_OK) != 0;
  return fmt::format("file://{}{}", escaped, frozen ? "?immutable=1" : "");
}

}  // namespace

Database::Database(const fs::path& path, Access access)
    : name_(path.string()), handle_(nullptr, sqlite3_close_v2) {
  sqlite3* handle = nullptr;
  const int status =
      sqlite3_open_v2(address_of(path, access).c_str(), &handle,
                      SQLITE_OPEN_URI | SQLITE_OPEN_NOMUTEX |
                          (access == Access::kRead ? SQLITE_OPEN_READONLY : SQLITE_OPEN_READWRITE),
                      nullptr);
  handle_.reset(handle);
  if (status != SQLITE_OK) fail();
  sqlite3_busy_timeout(handle, kBusyMs);
  sqlite3_db_config(handle, SQLITE_DBCONFIG_TRUSTED_SCHEMA, 0, nullptr);
  sqlite3_db_config(handle, SQLITE_DBCONFIG_ENABLE_VIEW, 0, nullptr);
  sqlite3_db_config(handle, SQLITE_DBCONFIG_DQS_DML, 0, nullptr);
}

void Database::execute(const std::string& sql) {
  if (!try_to_execute(sql.c_str())) fail();
}

bool Database::try_to_execute(const char* sql) {
  return sqlite3_exec(handle_.get(), sql, nullptr, nullptr, nullptr) == SQLITE_OK;
}

std::string Database::image() const {
  sqlite3_int64 size = 0;
  const std::unique_ptr<unsigned char, void (*)(void*)> bytes(
      sqlite3_serialize(handle_.get(), "main", &size, 0), sqlite3_free);
  if (!bytes) fail();
  return {bytes.get(), bytes.get() + size};
}

void Database::fail() const {
  const int code = sqlite3_errcode(handle_.get());
  const int system_code = sqlite3_system_errno(handle_.get());
  const bool from_system = (code == SQLITE_IOERR || code == SQLITE_CANTOPEN) && system_code != 0;
  throw UserError(fmt::format("{}: {}", name_,
                              code == SQLITE_FULL      ? "the disk is full"
                              : code == SQLITE_CORRUPT ? "the file is damaged or truncated"
                              : from_system            ? std::strerror(system_code)
                                                       : sqlite3_errmsg(handle_.get())));
}

Statement::Statement(const Database& database, const std::string& sql)
    : database_(&database), handle_(nullptr, sqlite3_finalize) {
  sqlite3_stmt* handle = nullptr;
  if (sqlite3_prepare_v2(database.handle_.get(), sql.c_str(), -1, &handle, nullptr) != SQLITE_OK)
    database.fail();
  handle_.reset(handle);
}

void Statement::bind_integer(int index, std::int64_t value) {
  sqlite3_bind_int64(handle_.get(), index + 1, value);
}

void Statement::bind_real(int index, std::optional<double> value) {
  if (value) sqlite3_bind_double(handle_.get(), index + 1, *value);
}

void Statement::bind_text(int index, std::string_view text) {
  if (text.empty()) return;
  // NOLINTNEXTLINE(performance-no-int-to-ptr): SQLite's own constant
  sqlite3_bind_text64(handle_.get(), index + 1, text.data(), text.size(), SQLITE_TRANSIENT,
                      SQLITE_UTF8);
}

void Statement::bind_blob(int index, std::string_view bytes) {
  if (bytes.empty()) return;
  if (sqlite3_bind_blob64(handle_.get(), index + 1, bytes.data(), bytes.size(), nullptr) !=
      SQLITE_OK)
    database_->fail();
}

bool Statement::step() {
  const int status = sqlite3_step(handle_.get());
  if (status == SQLITE_ROW) return true;
  sqlite3_clear_bindings(handle_.get());
  sqlite3_reset(handle_.get());
  if (status != SQLITE_DONE) database_->fail();
  return false;
}

int Statement::columns() const { return sqlite3_column_count(handle_.get()); }

std::string Statement::column_name(int column) const {
  return sqlite3_column_name(handle_.get(), column);
}

bool Statement::is_null(int column) const {
  return sqlite3_column_type(handle_.get(), column) == SQLITE_NULL;
}

std::int64_t Statement::integer(int column) const {
  return sqlite3_column_int64(handle_.get(), column);
}

std::optional<double> Statement::real(int column) const {
  const int type = sqlite3_column_type(handle_.get(), column);
  const double value = sqlite3_column_double(handle_.get(), column);
  return (type == SQLITE_FLOAT || type == SQLITE_INTEGER) && std::isfinite(value)
             ? std::optional(value)
             : std::nullopt;
}

std::string_view Statement::bytes(int column) const {
  const auto* start = static_cast<const char*>(sqlite3_column_blob(handle_.get(), column));
  return {start, static_cast<std::size_t>(sqlite3_column_bytes(handle_.get(), column))};
}

}  // namespace tensio
