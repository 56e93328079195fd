#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <mutex>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

struct sqlite3;
struct sqlite3_stmt;

namespace waveport::storage {

struct Blob {
  std::string_view bytes;
};

using Value = std::variant<std::int64_t, double, std::string_view, Blob>;

/// The current row of a query.
class Row {
 public:
  explicit Row(sqlite3_stmt* statement) : statement_(statement) {}
  [[nodiscard]] std::int64_t integer(int column) const;
  [[nodiscard]] int small(int column) const { return static_cast<int>(integer(column)); }
  [[nodiscard]] double real(int column) const;
  [[nodiscard]] std::string bytes(int column) const;

 private:
  sqlite3_stmt* statement_;
};

enum class Journal {
  kAutomatic,  ///< WAL, except on a network file system or where SQLite cannot have it.
  kRollback,
};

/// The one connection that a process has to its cache. Threads may share it, and other processes the file.
/// Every failure is a StorageFailed that names the file and what to do.
class Database {
 public:
  /// Creates the file or brings it to the current schema. One that is damaged, foreign or newer is left untouched.
  /// An empty path gives a temporary database.
  explicit Database(std::string path, Journal journal = Journal::kAutomatic);

  /// Calls `each` for every row. Returns the number of rows changed.
  std::int64_t run(std::string_view sql, const std::vector<Value>& values = {},
                   const std::function<void(const Row&)>& each = {});
  /// The first column of the only row; 0 if there is none.
  std::int64_t integer(std::string_view sql, const std::vector<Value>& values = {});

  /// Everything in `work` or nothing, and durable on return.
  void write(const std::function<void()>& work);

  /// Reads every page, once in the life of the connection. `write` does this first, so that a damaged file is never
  /// written to.
  void verify();

  /// A consistent copy, made while others may be writing. It replaces `path` only once it is whole.
  void back_up(const std::string& path);

  [[nodiscard]] const std::string& path() const { return path_; }

 private:
  struct Close {
    void operator()(sqlite3* connection) const;
  };

  [[noreturn]] void fail(int code) const;
  int checked_version();
  void choose_journal(Journal journal);

  std::string path_;
  std::unique_ptr<sqlite3, Close> connection_;
  std::recursive_mutex mutex_;
  bool verified_ = false;
};

/// Seconds since 1970.
[[nodiscard]] double now();

}  // namespace waveport::storage
