#pragma once

#include <atomic>
#include <cstdint>
#include <functional>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "core/common/errors.h"
#include "storage/presence.h"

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

/// The journal belongs to the file, so whoever changes it does so for every process.
enum class Journal {
  kAutomatic,  ///< A new file gets WAL and an old one keeps its journal, but a network file system has no WAL.
  kRollback,
  kWal,
};

class DamagedFile : public StorageFailed {
 public:
  using StorageFailed::StorageFailed;
};

/// The one connection that a process has to its cache. Threads may share it, and other processes the file.
/// Every failure is a StorageFailed that names the file and what to do. A thread that waits for another process obeys
/// its WaitCheck, and lets this process's other threads use the connection meanwhile.
class Database {
 public:
  /// Creates the file or brings it to the current schema. One that is damaged, foreign or newer is left untouched.
  /// An empty path gives a temporary database.
  explicit Database(const std::string& path, Journal journal = Journal::kAutomatic);

  struct AsItIs {
    std::string name;  ///< What messages call the file.
  };
  /// Opens an existing cache in order to copy or check it. Its schema and its journal stay as they are.
  Database(const std::string& path, AsItIs how);

  /// Calls `each` for every row. Returns the number of rows changed.
  std::int64_t run(std::string_view sql, const std::vector<Value>& values = {},
                   const std::function<void(const Row&)>& each = {});
  /// The first column of the only row; 0 if there is none.
  std::int64_t integer(std::string_view sql, const std::vector<Value>& values = {});

  /// Everything in `work` or nothing, and durable on return. It is refused if it would grow the file into the last of
  /// the disk, which is kept for deleting.
  void write(const std::function<void()>& work);

  /// Writes something to `table` that is not worth a delay: only that table is verified first, and if another process
  /// is writing, `work` is not called.
  void write_hint(std::string_view table, const std::function<void()>& work);

  /// Calls `step` in one transaction after another until it returns false. It is told how many rows or pages it may
  /// change, which is few enough for the log of those changes to fit on a disk that is nearly full.
  void write_in_steps(const std::function<bool(std::int64_t most)>& step);

  /// Gives the file's free pages back to the disk, as far as there is room to move the others.
  void shrink();

  /// Reads every page, once in the life of the connection. `write` does this first, so that a damaged file is never
  /// written to.
  void verify();

  /// Writes a consistent copy to a new file, while others may be writing. Throws std::system_error if that file fails.
  void copy_to(const std::string& path);

  /// From now on no thread waits more than a moment for another process.
  void stop_waiting() { impatient_ = true; }

  [[nodiscard]] const std::string& path() const { return path_; }

 private:
  struct Close {
    void operator()(sqlite3* connection) const;
  };
  using Lock = std::unique_lock<std::recursive_mutex>;

  [[noreturn]] void fail(int code) const;
  void connect(int flags);
  int checked_version();
  void open_with(Journal journal);
  bool take_journal(Journal journal, bool is_new);
  void migrate();

  /// Repeats `attempt` until no other process is in its way, and returns with the connection still locked.
  Lock when_free(double seconds, const std::function<void()>& attempt);
  /// One try of a statement, by a thread that has locked the connection.
  std::int64_t execute(std::string_view sql, const std::vector<Value>& values = {},
                       const std::function<void(const Row&)>& each = {});
  void check_pages(std::string_view table = {});
  Lock begin();
  void complete_transaction(const std::function<void()>& work);
  void trim_log();

  std::string path_, name_;
  std::optional<Presence> presence_;
  std::unique_ptr<sqlite3, Close> connection_;
  std::recursive_mutex mutex_;
  bool verified_ = false;
  std::atomic<bool> impatient_ = false;
};

/// Seconds since 1970.
[[nodiscard]] double now();

}  // namespace waveport::storage
