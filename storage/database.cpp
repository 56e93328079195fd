#include "storage/database.h"

#include <fmt/core.h>
#include <linux/magic.h>
#include <sqlite3.h>
#include <sys/vfs.h>
#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <filesystem>
#include <thread>

#include "core/common/errors.h"
#include "core/common/numbers.h"
#include "storage/schema.h"

namespace waveport::storage {
namespace {

constexpr int kBusyMilliseconds = 60'000;

/// WAL needs memory shared between all users of the file, which these cannot give.
bool is_on_a_network(const std::string& path) {
  constexpr std::array<unsigned long, 10> kTypes{
      NFS_SUPER_MAGIC,  SMB_SUPER_MAGIC,  CIFS_SUPER_MAGIC, SMB2_SUPER_MAGIC,        AFS_SUPER_MAGIC,
      CEPH_SUPER_MAGIC, FUSE_SUPER_MAGIC, V9FS_MAGIC,       0x0BD00BD0 /* Lustre */, 0x47504653 /* GPFS */};
  struct statfs system {};
  return statfs(path.c_str(), &system) == 0 && std::ranges::count(kTypes, static_cast<unsigned>(system.f_type)) > 0;
}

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

Database::Database(std::string path, Journal journal) : path_(std::move(path)) {
  if (!path_.empty()) {
    path_ = std::filesystem::absolute(path_).string();  // So that no name is taken for ":memory:" or a URI.
    std::error_code ignored;                            // Opening reports it better.
    std::filesystem::create_directories(std::filesystem::path(path_).parent_path(), ignored);
  }
  sqlite3* connection = nullptr;
  const int code = sqlite3_open(path_.c_str(), &connection);
  connection_.reset(connection);
  if (code != SQLITE_OK) fail(code);
  sqlite3_busy_timeout(connection, kBusyMilliseconds);
  const int version = checked_version();
  if (version == 0) run("PRAGMA auto_vacuum = INCREMENTAL");
  run("PRAGMA synchronous = FULL");
  run("PRAGMA foreign_keys = ON");
  if (version < count(migrations())) {
    write([&] {
      // Read again under the lock: another process may have got there first.
      for (int step = checked_version(); step < count(migrations()); ++step) {
        const int status = sqlite3_exec(connection, migrations()[step], nullptr, nullptr, nullptr);
        if (status != SQLITE_OK) fail(status);
      }
      run(fmt::format("PRAGMA application_id = {}", kApplicationId));
      run(fmt::format("PRAGMA user_version = {}", migrations().size()));
    });
  }
  choose_journal(journal);
}

int Database::checked_version() {
  int version = 0;
  run("SELECT application_id, user_version, (SELECT count(*) FROM sqlite_schema) "
      "FROM pragma_application_id, pragma_user_version",
      {}, [&](const Row& row) {
        version = row.small(1);
        if (row.integer(0) == kApplicationId && version > 0) return;
        if (row.integer(0) == 0 && version == 0 && row.integer(2) == 0) return;
        throw StorageFailed(fmt::format("{} is a database, but not a Waveport cache; it was left as it is", path_));
      });
  if (version <= count(migrations())) return version;
  throw StorageFailed(
      fmt::format("the cache {} is of a newer version of Waveport (schema {}, and this one reads up to "
                  "{}); upgrade, or use another cache. It was left as it is",
                  path_, version, migrations().size()));
}

void Database::choose_journal(Journal journal) {
  const bool rollback = journal == Journal::kRollback || is_on_a_network(path_);
  // Changing the mode needs the file to itself and does not wait for it. Either mode is correct, so give up quietly.
  sqlite3_busy_timeout(connection_.get(), 200);
  sqlite3_exec(connection_.get(), rollback ? "PRAGMA journal_mode = DELETE" : "PRAGMA journal_mode = WAL", nullptr,
               nullptr, nullptr);
  sqlite3_busy_timeout(connection_.get(), kBusyMilliseconds);
}

void Database::fail(int code) const {
  const std::string cause = connection_ ? sqlite3_errmsg(connection_.get()) : sqlite3_errstr(code);
  switch (code & 0xFF) {
    case SQLITE_CORRUPT:
    case SQLITE_NOTADB:
      throw StorageFailed(
          fmt::format("the cache {} is damaged or is not a database; it was left as it is. Restore a "
                      "backup, or move it aside to start a new one",
                      path_));
    case SQLITE_FULL:
      throw StorageFailed(fmt::format("the disk that holds the cache {} is full; nothing stored was lost", path_));
    case SQLITE_IOERR:
      throw StorageFailed(fmt::format("cannot read or write the cache {} ({}); is its disk full?", path_, cause));
    default:
      throw StorageFailed(fmt::format("cannot use the cache {}: {}", path_, cause));
  }
}

std::int64_t Database::run(std::string_view sql, const std::vector<Value>& values,
                           const std::function<void(const Row&)>& each) {
  const std::lock_guard lock(mutex_);
  sqlite3_stmt* statement = nullptr;
  int code = sqlite3_prepare_v2(connection_.get(), sql.data(), count(sql), &statement, nullptr);
  const std::unique_ptr<sqlite3_stmt, int (*)(sqlite3_stmt*)> owner(statement, sqlite3_finalize);
  for (int i = 0; i < count(values) && code == SQLITE_OK; ++i) code = std::visit(Binder{statement, i + 1}, values[i]);
  if (code != SQLITE_OK) fail(code);
  while ((code = sqlite3_step(statement)) == SQLITE_ROW) {
    if (each) each(Row(statement));
  }
  if (code != SQLITE_DONE) fail(code);
  return sqlite3_changes(connection_.get());
}

std::int64_t Database::integer(std::string_view sql, const std::vector<Value>& values) {
  std::int64_t result = 0;
  run(sql, values, [&](const Row& row) { result = row.integer(0); });
  return result;
}

void Database::verify() {
  const std::lock_guard lock(mutex_);
  if (verified_) return;
  run("PRAGMA quick_check(1)", {}, [&](const Row& row) {
    if (row.bytes(0) != "ok") fail(SQLITE_CORRUPT);
  });
  verified_ = true;
}

void Database::write(const std::function<void()>& work) {
  const std::lock_guard lock(mutex_);
  verify();
  run("BEGIN IMMEDIATE");
  try {
    work();
    run("COMMIT");
  } catch (...) {
    sqlite3_exec(connection_.get(), "ROLLBACK", nullptr, nullptr, nullptr);  // SQLite may have done so already.
    throw;
  }
}

void Database::back_up(const std::string& path) {
  const std::lock_guard lock(mutex_);
  verify();
  std::error_code problem;
  if (std::filesystem::equivalent(path, path_, problem))
    throw InvalidInput("the backup would replace the cache itself");
  const std::string partial = std::filesystem::absolute(fmt::format("{}.{}.partial", path, getpid())).string();
  sqlite3* opened = nullptr;
  int code = sqlite3_open(partial.c_str(), &opened);
  std::unique_ptr<sqlite3, Close> copy(opened);
  sqlite3_backup* backup = code == SQLITE_OK ? sqlite3_backup_init(opened, "main", connection_.get(), "main") : nullptr;
  code = backup != nullptr ? sqlite3_backup_step(backup, -1) : SQLITE_CANTOPEN;
  sqlite3_backup_finish(backup);
  copy.reset();
  problem.clear();
  if (code == SQLITE_DONE) std::filesystem::rename(partial, path, problem);
  if (code == SQLITE_DONE && !problem) return;
  const std::string cause = problem ? problem.message() : sqlite3_errstr(code);
  std::filesystem::remove(partial, problem);
  throw StorageFailed(fmt::format("cannot write the backup {}: {}", path, cause));
}

}  // namespace waveport::storage
