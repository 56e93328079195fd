#include "storage/database.h"

#include <fmt/format.h>
#include <sqlite3.h>

#include <algorithm>
#include <chrono>
#include <filesystem>

#include "core/common/numbers.h"
#include "core/common/stopwatch.h"
#include "storage/disk.h"
#include "storage/schema.h"
#include "storage/waiting.h"

namespace waveport::storage {
namespace {

/// Seconds to wait for another process's lock. The long wait outlasts any write of ours. The brief one is added to a
/// command that finds the cache locked as it ends. A change of journal waits for short commands, but not for a server.
constexpr double kLongWait = 60, kBriefWait = 0.1, kJournalWait = 3;

/// Growth stops this far from the end of the disk. Half is for the pages that a transaction still holds in memory, and
/// half for the log of a deletion.
constexpr std::int64_t kReservedBytes = 4 << 20;

/// A log is cut back when it passes this size. SQLite starts it again from the top at 4 MB, so a smaller limit would
/// cut it in ordinary use, and appending to a file is slower than overwriting one.
constexpr std::int64_t kMostLogBytes = 8 << 20;

/// A step of `write_in_steps` gets one row or page for so many free bytes, up to the most. Larger steps need fewer
/// syncs, but hold the lock for longer.
constexpr std::int64_t kFreeBytesPerChange = 64 << 10, kMostChangesPerStep = 1024;

/// Another process holds a lock that the statement needs. Nothing has been done, so it can be tried again.
class Locked : public StorageFailed {
 public:
  explicit Locked(const std::string& name)
      : StorageFailed(fmt::format("the cache {} is locked by another process, which has not let go of it", name)) {}
};

class NoRoom : public StorageFailed {
 public:
  using StorageFailed::StorageFailed;
};

struct Binder {
  sqlite3_stmt* statement;
  int index;

  static const char* start(std::string_view text) { return text.empty() ? "" : text.data(); }
  int operator()(std::int64_t value) const { return sqlite3_bind_int64(statement, index, value); }
  int operator()(double value) const { return sqlite3_bind_double(statement, index, value); }
  int operator()(std::string_view text) const {
    return sqlite3_bind_text64(statement, index, start(text), text.size(), nullptr, SQLITE_UTF8);
  }
  int operator()(Blob blob) const {
    return sqlite3_bind_blob64(statement, index, start(blob.bytes), blob.bytes.size(), nullptr);
  }
};

}  // namespace

double now() { return std::chrono::duration<double>(std::chrono::system_clock::now().time_since_epoch()).count(); }

std::int64_t Row::integer(int column) const { return sqlite3_column_int64(statement_, column); }
double Row::real(int column) const { return sqlite3_column_double(statement_, column); }

std::string Row::bytes(int column) const {
  const auto* data = static_cast<const char*>(sqlite3_column_blob(statement_, column));
  return data == nullptr ? std::string() : std::string(data, sqlite3_column_bytes(statement_, column));
}

void Database::Close::operator()(sqlite3* connection) const { sqlite3_close_v2(connection); }

// The path is made absolute so that no name is taken for ":memory:" or a URI.
Database::Database(const std::string& path, Journal journal)
    : path_(path.empty() ? "" : std::filesystem::absolute(path).string()), name_(path_) {
  if (!path_.empty()) {
    std::error_code ignored;  // Opening reports it better.
    std::filesystem::create_directories(std::filesystem::path(path_).parent_path(), ignored);
    presence_.emplace(path_);
  }
  open_with(journal);
  run("PRAGMA synchronous = FULL");
  run("PRAGMA foreign_keys = ON");
  run("PRAGMA secure_delete = OFF");  // Debian's default overwrites every freed page, through the log.
  run(fmt::format("PRAGMA journal_size_limit = {}", kMostLogBytes));
  if (checked_version() < count(migrations())) migrate();
}

Database::Database(const std::string& path, AsItIs how)
    : path_(std::filesystem::absolute(path).string()), name_(std::move(how.name)) {
  connect(SQLITE_OPEN_READWRITE);
  if (checked_version() == 0) throw StorageFailed(fmt::format("{} is empty, and not a Waveport cache", name_));
}

void Database::connect(int flags) {
  connection_.reset();
  sqlite3* connection = nullptr;
  const int code = sqlite3_open_v2(path_.c_str(), &connection, flags, nullptr);
  connection_.reset(connection);
  if (code != SQLITE_OK) fail(code);
}

int Database::checked_version() {
  int version = 0;
  run("SELECT application_id, user_version, (SELECT count(*) FROM sqlite_schema) "
      "FROM pragma_application_id, pragma_user_version",
      {}, [&](const Row& row) {
        version = row.small(1);
        if (row.integer(0) == kApplicationId && version > 0) return;
        if (row.integer(0) == 0 && version == 0 && row.integer(2) == 0) return;
        throw StorageFailed(fmt::format("{} is a database, but not a Waveport cache; it was left as it is", name_));
      });
  if (version <= count(migrations())) return version;
  throw StorageFailed(
      fmt::format("the cache {} is of a newer version of Waveport (schema {}, and this one reads up to "
                  "{}); upgrade, or use another cache. It was left as it is",
                  name_, version, migrations().size()));
}

void Database::open_with(Journal journal) {
  for (const Stopwatch watch;; pause_for_lock(watch.seconds())) {
    when_free(kLongWait, [&] {
      if (presence_ && !presence_->share()) throw Locked(name_);
    });
    connect(SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE);
    const bool is_new = checked_version() == 0;
    if (is_new) run("PRAGMA auto_vacuum = INCREMENTAL");
    if (take_journal(journal, is_new)) return;
    connection_.reset();  // Otherwise two processes that want the same change would keep each other from it.
    if (!is_new && watch.seconds() > kJournalWait) {
      throw StorageFailed(
          fmt::format("cannot change the journal of the cache {} while another process has it open; stop that one "
                      "first, or use another cache",
                      name_));
    }
    if (watch.seconds() > kLongWait) throw Locked(name_);
  }
}

/// Returns false if the journal must change, and another process is in the way.
bool Database::take_journal(Journal journal, bool is_new) {
  if (path_.empty()) return true;
  if (journal == Journal::kAutomatic && !is_safe_for_wal(path_)) journal = Journal::kRollback;
  if (journal == Journal::kAutomatic && !is_new) return true;
  const bool wal = journal != Journal::kRollback;
  bool has_wal = false;
  run("PRAGMA journal_mode", {}, [&](const Row& row) { has_wal = row.bytes(0) == "wal"; });
  if (wal == has_wal) return true;
  // SQLite refuses to leave WAL under another connection, but it would enter WAL under an idle one.
  if (wal && !is_new && !presence_->exclude_others()) return false;
  try {
    execute(wal ? "PRAGMA journal_mode = WAL" : "PRAGMA journal_mode = DELETE");
  } catch (const Locked&) {
    return false;
  }
  return presence_->share();
}

void Database::migrate() {
  const Lock lock = begin();
  complete_transaction([&] {
    // Read again under the lock: another process may have got there first.
    for (int step = checked_version(); step < count(migrations()); ++step) {
      const int status = sqlite3_exec(connection_.get(), migrations()[step], nullptr, nullptr, nullptr);
      if (status != SQLITE_OK) fail(status);
    }
    run(fmt::format("PRAGMA application_id = {}", kApplicationId));
    run(fmt::format("PRAGMA user_version = {}", migrations().size()));
  });
}

void Database::fail(int code) const {
  const std::string cause = connection_ ? sqlite3_errmsg(connection_.get()) : sqlite3_errstr(code);
  switch (code & 0xFF) {
    case SQLITE_BUSY:
      throw Locked(name_);
    case SQLITE_CORRUPT:
    case SQLITE_NOTADB:
      throw DamagedFile(
          fmt::format("the cache {0} is damaged or is not a database; it was left as it is. Put a backup in its place "
                      "with `waveport-server --cache {0} --restore COPY`, or move it aside to start a new one",
                      name_));
    case SQLITE_FULL:
      throw NoRoom(fmt::format(
          "the disk that holds the cache {} is full; nothing stored was lost. Delete jobs or models to make room",
          name_));
    case SQLITE_IOERR:
      throw NoRoom(fmt::format("cannot read or write the cache {} ({}); is its disk full?", name_, cause));
    default:
      throw StorageFailed(fmt::format("cannot use the cache {}: {}", name_, cause));
  }
}

Database::Lock Database::when_free(double seconds, const std::function<void()>& attempt) {
  for (const Stopwatch watch;; pause_for_lock(watch.seconds())) {
    Lock lock(mutex_);
    try {
      attempt();
      return lock;
    } catch (const Locked&) {
      if (watch.seconds() > (impatient_ ? kBriefWait : seconds)) throw;
    }
  }
}

std::int64_t Database::execute(std::string_view sql, const std::vector<Value>& values,
                               const std::function<void(const Row&)>& each) {
  sqlite3_stmt* statement = nullptr;
  int code = sqlite3_prepare_v2(connection_.get(), sql.data(), static_cast<int>(sql.size()), &statement, nullptr);
  const std::unique_ptr<sqlite3_stmt, int (*)(sqlite3_stmt*)> owner(statement, sqlite3_finalize);
  for (int i = 0; i < count(values) && code == SQLITE_OK; ++i) code = std::visit(Binder{statement, i + 1}, values[i]);
  if (code != SQLITE_OK) fail(code);
  while ((code = sqlite3_step(statement)) == SQLITE_ROW) {
    if (each) each(Row(statement));
  }
  if (code != SQLITE_DONE) fail(code);
  return sqlite3_changes(connection_.get());
}

std::int64_t Database::run(std::string_view sql, const std::vector<Value>& values,
                           const std::function<void(const Row&)>& each) {
  std::int64_t changes = 0;
  when_free(kLongWait, [&] { changes = execute(sql, values, each); });
  return changes;
}

std::int64_t Database::integer(std::string_view sql, const std::vector<Value>& values) {
  std::int64_t result = 0;
  run(sql, values, [&](const Row& row) { result = row.integer(0); });
  return result;
}

/// Checks the pages of one table and its indices, or of the whole file.
void Database::check_pages(std::string_view table) {
  if (verified_) return;
  execute(fmt::format("PRAGMA quick_check({})", table.empty() ? "1" : table), {}, [&](const Row& row) {
    if (row.bytes(0) != "ok") fail(SQLITE_CORRUPT);
  });
  verified_ = table.empty();
}

void Database::verify() {
  when_free(kLongWait, [&] { check_pages(); });
}

Database::Lock Database::begin() {
  return when_free(kLongWait, [&] {
    check_pages();
    execute("BEGIN IMMEDIATE");
  });
}

void Database::write(const std::function<void()>& work) {
  const Lock lock = begin();
  complete_transaction([&] {
    const std::int64_t pages_before = integer("PRAGMA page_count");
    work();
    const std::int64_t pages = integer("PRAGMA page_count");
    if (pages <= pages_before) return;
    // What is committed to the log must also fit in the file, or the log could never be emptied and used again.
    const std::int64_t growth = pages * integer("PRAGMA page_size") - file_bytes(path_);
    if (free_bytes(path_) < growth + kReservedBytes) fail(SQLITE_FULL);
  });
}

void Database::write_hint(std::string_view table, const std::function<void()>& work) {
  try {
    const Lock lock = when_free(kBriefWait, [&] {
      check_pages(table);
      execute("BEGIN EXCLUSIVE");  // With a rollback journal, the commit would otherwise wait for readers.
    });
    complete_transaction(work);
  } catch (const Locked&) {
    return;
  }
}

void Database::complete_transaction(const std::function<void()>& work) {
  try {
    work();
    run("COMMIT");
  } catch (...) {
    sqlite3_exec(connection_.get(), "ROLLBACK", nullptr, nullptr, nullptr);  // SQLite may have done so already.
    trim_log();
    throw;
  }
  trim_log();
}

/// Gives back the room that a large write took, whether or not it succeeded. If a reader is in the way, the next write
/// tries again.
void Database::trim_log() {
  if (path_.empty()) return;
  const std::int64_t bytes = file_bytes(sqlite3_filename_wal(sqlite3_db_filename(connection_.get(), "main")));
  if (bytes <= kMostLogBytes) return;
  sqlite3_wal_checkpoint_v2(connection_.get(), "main", SQLITE_CHECKPOINT_TRUNCATE, nullptr, nullptr);
}

void Database::write_in_steps(const std::function<bool(std::int64_t)>& step) {
  // After a checkpoint the next transaction overwrites the log from its top, and so needs no new room.
  const auto checkpoint = [&] {
    const Lock lock(mutex_);
    sqlite3_wal_checkpoint_v2(connection_.get(), "main", SQLITE_CHECKPOINT_PASSIVE, nullptr, nullptr);
  };
  checkpoint();
  std::int64_t ceiling = kMostChangesPerStep;
  for (bool more = true; more; checkpoint()) {
    const std::int64_t most = std::clamp<std::int64_t>(free_bytes(path_) / kFreeBytesPerChange, 1, ceiling);
    try {
      const Lock lock = begin();
      complete_transaction([&] { more = step(most); });
    } catch (const NoRoom&) {
      if (most == 1) throw;
      ceiling = most / 2;  // Rows may be large, and a quota does not show in the disk's free bytes.
      more = true;
    }
  }
}

void Database::shrink() {
  try {
    write_in_steps([&](std::int64_t most) {
      const std::int64_t before = integer("PRAGMA freelist_count");
      run(fmt::format("PRAGMA incremental_vacuum({})", most));
      const std::int64_t left = integer("PRAGMA freelist_count");
      return left > 0 && left < before;
    });
  } catch (const NoRoom&) {
    return;  // The free pages stay in the file, where later writes use them.
  }
}

void Database::copy_to(const std::string& path) {
  verify();
  sqlite3* opened = nullptr;
  int code = sqlite3_open(path.c_str(), &opened);
  const std::unique_ptr<sqlite3, Close> copy(opened);
  if (code == SQLITE_OK) {
    when_free(kLongWait, [&] {
      sqlite3_backup* backup = sqlite3_backup_init(opened, "main", connection_.get(), "main");
      code = backup != nullptr ? sqlite3_backup_step(backup, -1) : SQLITE_CANTOPEN;
      sqlite3_backup_finish(backup);
      if (code == SQLITE_BUSY) fail(code);
    });
  }
  if (code == SQLITE_DONE) return;
  const int cause = code == SQLITE_FULL ? ENOSPC : sqlite3_system_errno(opened);
  throw std::system_error(cause != 0 ? cause : EIO, std::generic_category());
}

}  // namespace waveport::storage
