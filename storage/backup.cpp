#include "storage/backup.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <filesystem>

#include "core/common/errors.h"
#include "storage/database.h"
#include "storage/presence.h"

namespace waveport::storage {
namespace {

namespace fs = std::filesystem;

/// The endings of the files that hold a database's content. SQLite replays a log or a journal into whatever database
/// lies beside it, so these must always be moved together.
constexpr std::array kParts{"", "-wal", "-journal"};

void flush_to_disk(const std::string& path) {
  const int descriptor = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) return;  // A folder may be writable without being readable.
  const int code = fsync(descriptor) == 0 || errno == EINVAL ? 0 : errno;
  close(descriptor);
  if (code != 0) throw std::system_error(code, std::generic_category());
}

void remove_companions(const std::string& path, std::error_code& problem) {
  for (const char* ending : {"-wal", "-journal", "-shm"}) {
    if (!problem) fs::remove(path + ending, problem);
  }
}

/// A database that is built beside its destination, and removed unless it is put in place.
class Draft {
 public:
  explicit Draft(std::string destination)
      : destination_(std::move(destination)), path_(fmt::format("{}.{}.partial", destination_, getpid())) {
    discard();
  }
  ~Draft() { discard(); }
  Draft(const Draft&) = delete;
  Draft& operator=(const Draft&) = delete;

  [[nodiscard]] const std::string& path() const { return path_; }

  void put_in_place() const {
    flush_to_disk(path_);
    std::error_code problem;
    remove_companions(destination_, problem);
    if (problem) throw std::system_error(problem);
    fs::rename(path_, destination_);
    flush_to_disk(fs::path(destination_).parent_path());
  }

 private:
  void discard() const {
    std::error_code ignored;
    fs::remove(path_, ignored);
    remove_companions(path_, ignored);
  }

  std::string destination_, path_;
};

/// SQLite keeps its log beside the target of a symbolic link.
std::string resolved(const std::string& path) { return fs::weakly_canonical(fs::absolute(path)); }

/// The copy is duplicated before SQLite opens it, so that it stays as it is and may lie in a read-only folder.
void duplicate_checked(const std::string& copy, const Draft& draft) {
  for (const char* part : kParts) {
    if (!fs::exists(copy + part)) continue;
    fs::copy_file(copy + part, draft.path() + part);
    fs::permissions(draft.path() + part, fs::perms::owner_write, fs::perm_options::add);
  }
  try {
    Database database(draft.path(), Database::AsItIs{.name = copy});
    database.verify();
    database.run("PRAGMA wal_checkpoint(TRUNCATE)");
  } catch (const DamagedFile&) {
    throw StorageFailed(fmt::format("the backup {} is damaged or is not a database, so nothing was restored", copy));
  }
}

/// Root may restore the cache of a service, which must then still be able to write to it.
void take_owner_and_mode(const std::string& original, const std::string& path) {
  struct stat status{};
  if (stat(original.c_str(), &status) != 0) return;
  if (geteuid() == 0 && chown(path.c_str(), status.st_uid, status.st_gid) != 0) {
    throw std::system_error(errno, std::generic_category());
  }
  fs::permissions(path, static_cast<fs::perms>(status.st_mode) & fs::perms::all);
}

/// SQLite would make a file that all may read. So the copy is made first, and is never more open than the original.
void create_with_mode_of(const std::string& original, const std::string& path) {
  const auto mode = static_cast<mode_t>((fs::status(original).permissions() & fs::perms::all) | fs::perms::owner_write);
  const int descriptor = open(path.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, mode);
  if (descriptor < 0) throw std::system_error(errno, std::generic_category());
  close(descriptor);
}

std::string move_aside(const std::string& cache) {
  if (!fs::exists(cache)) return "";
  std::string aside = cache + ".replaced";
  for (int number = 2; fs::exists(aside); ++number) aside = fmt::format("{}.replaced{}", cache, number);
  for (const char* part : kParts) {
    if (fs::exists(cache + part)) fs::rename(cache + part, aside + part);
  }
  return aside;
}

}  // namespace

void back_up(const std::string& cache, const std::string& copy) try {
  if (!fs::is_regular_file(cache)) throw InvalidInput("there is no cache at " + cache);
  if (fs::exists(copy) && fs::equivalent(copy, cache)) throw InvalidInput("the backup would replace the cache itself");
  if (Presence::is_in_use(copy)) throw InvalidInput(fmt::format("the backup would replace {}, which is in use", copy));
  Database database(cache, Database::AsItIs{.name = cache});
  const Draft draft(resolved(copy));
  create_with_mode_of(cache, draft.path());
  database.copy_to(draft.path());
  draft.put_in_place();
} catch (const std::system_error& problem) {
  throw StorageFailed(fmt::format("cannot write the backup {}: {}", copy, problem.code().message()));
}

std::string restore(const std::string& copy, const std::string& cache) try {
  if (!fs::is_regular_file(copy)) throw InvalidInput("there is no backup at " + copy);
  const std::string target = resolved(cache);
  if (fs::exists(target) && !fs::is_regular_file(target)) throw InvalidInput("the cache " + cache + " is not a file");
  if (fs::exists(target) && fs::equivalent(copy, target)) throw InvalidInput("the backup is the cache itself");
  if (Presence::is_in_use(copy)) throw InvalidInput(copy + " is in use; copy it with --backup, and restore the copy");
  fs::create_directories(fs::path(target).parent_path());
  const Presence presence(target);
  if (!presence.exclude_others()) {
    throw StorageFailed(fmt::format("the cache {} is in use; stop its servers, and then restore it", cache));
  }
  const Draft draft(target);
  duplicate_checked(resolved(copy), draft);
  take_owner_and_mode(target, draft.path());
  std::string aside = move_aside(target);
  draft.put_in_place();
  return aside;
} catch (const std::system_error& problem) {
  throw StorageFailed(fmt::format("cannot restore {} to {}: {}", copy, cache, problem.code().message()));
}

}  // namespace waveport::storage
