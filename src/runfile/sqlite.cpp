#include "runfile/sqlite.h"

#include <unistd.h>

#include <cmath>
#include <cstring>

#include <fmt/format.h>
#include <glib.h>
#include <sqlite3.h>

#include "common/errors.h"
#include "host/mounts.h"

namespace tensio {
namespace {

namespace fs = std::filesystem;

constexpr int kBusyMs = 1000;

std::string address_of(const fs::path& path, std::string_view query = "") {
  g_autofree gchar* escaped = g_uri_escape_string(fs::absolute(path).c_str(), "/", FALSE);
  return fmt::format("file://{}?{}", escaped, query);
}

bool has_beside_it(const fs::path& path, const char* ending) {
  return access((path.native() + ending).c_str(), F_OK) == 0;
}

}  // namespace

Database::Database(const fs::path& path, Access access)
    : name_(path.string()), handle_(nullptr, sqlite3_close_v2) {
  if (access == Access::kInMemory) {
    open(":memory:", access);
  } else if (access == Access::kWrite) {
    open(address_of(path, is_on_a_shared_mount(path) ? "vfs=unix-excl" : ""), access);
  } else {
    open_for_reading(path);
  }
}

void Database::open_for_reading(const fs::path& path) {
  open(address_of(path), Access::kRead);
  if (try_to_execute("PRAGMA schema_version")) return;
  const int code = sqlite3_errcode(handle_.get());
  if (code == SQLITE_BUSY && is_on_a_shared_mount(path)) {
    throw UserError(
        "it is being recorded to a shared or network folder, where it can be read only once "
        "that has ended; 'tensio subscribe' follows it live")
        .in_file(name_);
  }
  if ((code != SQLITE_CANTOPEN && code != SQLITE_READONLY && code != SQLITE_IOERR) ||
      has_beside_it(path, "-journal"))
    fail();
  // The file was never closed, and its log's index cannot be made in this archive or on this mount.
  // With these settings SQLite builds the index in its own memory, and changes no file.
  open(address_of(path, has_beside_it(path, "-wal") ? "vfs=unix-none" : "immutable=1"),
       Access::kRead);
  sqlite3_db_config(handle_.get(), SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, nullptr);
  execute("PRAGMA locking_mode = EXCLUSIVE");
}

void Database::open(const std::string& address, Access access) {
  sqlite3* handle = nullptr;
  const int status =
      sqlite3_open_v2(address.c_str(), &handle,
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
  throw UserError("{}", code == SQLITE_FULL      ? "the disk is full"
                        : code == SQLITE_CORRUPT ? "the file is damaged or truncated"
                        : from_system            ? std::strerror(system_code)
                                                 : sqlite3_errmsg(handle_.get()))
      .in_file(name_);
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
