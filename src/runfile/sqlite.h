// Owners of SQLite's handles. Errors are UserError, and name the file.
//
// A run is recorded through a write-ahead log, whose index is normally memory that all users of the
// file map. A shared mount cannot give that. There the writer keeps the index to its own process,
// and locks other processes out. A rollback journal would instead let any reader hold up the
// writer.
#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

struct sqlite3;
struct sqlite3_stmt;

namespace tensio {

// One thread at a time, with its statements. They have to go before it does.
class Database {
 public:
  enum class Access { kRead, kWrite, kInMemory };
  Database(const std::filesystem::path& path, Access access);

  void execute(const std::string& sql);
  bool try_to_execute(const char* sql);

  // The whole database, as the bytes of a file.
  [[nodiscard]] std::string image() const;

  [[noreturn]] void fail() const;
  [[nodiscard]] const std::string& name() const { return name_; }

 private:
  friend class Statement;
  void open(const std::string& address, Access access);
  void open_for_reading(const std::filesystem::path& path);

  std::string name_;
  std::unique_ptr<sqlite3, int (*)(sqlite3*)> handle_;
};

// Parameters and columns both count from 0.
class Statement {
 public:
  Statement(const Database& database, const std::string& sql);

  void bind_integer(int index, std::int64_t value);
  void bind_real(int index, std::optional<double> value);
  void bind_text(int index, std::string_view text);   // empty text is NULL
  void bind_blob(int index, std::string_view bytes);  // likewise; they have to outlast `step`

  // Returns true for each row. After the last, the statement is ready to run again, with no
  // parameters set.
  bool step();

  [[nodiscard]] int columns() const;
  [[nodiscard]] std::string column_name(int column) const;
  [[nodiscard]] bool is_null(int column) const;
  [[nodiscard]] std::int64_t integer(int column) const;
  [[nodiscard]] std::optional<double> real(int column) const;
  [[nodiscard]] std::string_view bytes(int column) const;  // until the next step

 private:
  const Database* database_;
  std::unique_ptr<sqlite3_stmt, int (*)(sqlite3_stmt*)> handle_;
};

}  // namespace tensio
