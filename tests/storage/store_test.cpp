#include <gmock/gmock.h>
#include <sqlite3.h>

#include <fstream>

#include "core/common/errors.h"
#include "core/common/numbers.h"
#include "core/scattering/r_matrix/r_matrix.h"
#include "storage/disk.h"
#include "storage/job_store.h"
#include "storage/model_store.h"
#include "tests/scratch.h"

namespace waveport::storage {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::ThrowsMessage;

ModelRecord record(const std::string& id, double band = 20, double tolerance = 1e-8) {
  const auto data = std::make_shared<scattering::RMatrix>();
  data->channels.resize(1);
  data->poles = Eigen::VectorXd::LinSpaced(600, 0, band);
  data->traces = Eigen::VectorXd::LinSpaced(600, 1, 2);
  return {id, "domain", {.fine = data, .coarse = data, .validity = {band, tolerance, 1}, .ends = {"end"}}};
}

std::vector<std::string> put(ModelStore& store, ModelRecord made) { return store.put(made); }

std::string contents(const std::string& path) {
  std::ifstream file(path, std::ios::binary);
  return {std::istreambuf_iterator<char>(file), {}};
}

TEST(Disk, OnlyAFileSystemThatIsKnownToBeLocalIsSafeForWal) {
  for (const std::uint32_t local : {0xEF53U /* ext4 */, 0x58465342U /* XFS */, 0x9123683EU /* Btrfs */})
    EXPECT_TRUE(is_local_file_system(local));
  for (const std::uint32_t shared : {0x6969U /* NFS */, 0x19830326U /* BeeGFS */, 0xAAD7AAEAU /* PanFS */,
                                     0x01161970U /* GFS2 */, 0x7461636FU /* OCFS2 */})
    EXPECT_FALSE(is_local_file_system(shared));
}

TEST(ModelStore, ListsWhatADomainsModelsCover) {
  Database database("");
  ModelStore store(database, 1 << 30);
  ModelRecord window = record("window", 80);
  window.model.validity.window = scattering::Window{{70, 80}, 2};
  window.model.validity.searchable = false;
  put(store, record("disk", 20, 1e-4));
  put(store, window);
  EXPECT_THAT(store.validities("domain"), ElementsAre(testing::Pair("disk", record("", 20, 1e-4).model.validity),
                                                      testing::Pair("window", window.model.validity)));
  EXPECT_TRUE(
      std::ranges::equal(store.get("window").value().model.fine->known_poles(), window.model.fine->known_poles()));
  EXPECT_THAT(store.validities("other"), ElementsAre());
}

TEST(ModelStore, KeepsASourceWhileItsDomainHasAModel) {
  Database database("");
  ModelStore store(database, 1 << 30);
  for (const char* id : {"a", "b"}) {
    ModelRecord made = record(id);
    store.put(made, "the document");
  }
  store.remove("a");
  EXPECT_EQ(store.source("domain"), "the document");
  store.remove("b");
  EXPECT_EQ(store.source("domain"), std::nullopt);
}

TEST(ModelStore, EvictsTheLeastRecentlyUsed) {
  Database database("");
  ModelStore store(database, 65'000);
  for (const char* id : {"a", "b", "c"}) EXPECT_THAT(put(store, record(id)), ElementsAre());
  store.touch("a");
  EXPECT_THAT(put(store, record("d")), ElementsAre("b"));
  EXPECT_EQ(database.integer("SELECT count(*) FROM model_data"), 3);
}

TEST(ModelStore, DropsAModelThatFailsItsChecksum) {
  Database database("");
  ModelStore store(database, 1 << 30);
  put(store, record("a"));
  std::string data;
  database.run("SELECT data FROM model_data", {}, [&](const Row& row) { data = row.bytes(0); });
  data[1000] ^= 1;
  database.run("UPDATE model_data SET data = ?", {Blob{data}});
  EXPECT_FALSE(store.get("a"));
  EXPECT_EQ(store.damaged(), 1);
}

TEST(Database, NeverOverwritesAFileThatItCannotUse) {
  const test::Scratch scratch;
  std::ofstream(scratch.file("text")) << std::string(5000, 'x');
  Database(scratch.file("newer")).run("PRAGMA user_version = 99");
  Database(scratch.file("foreign")).run("PRAGMA application_id = 1");
  {
    Database database(scratch.file("damaged"));
    ModelStore store(database, 1 << 30);
    put(store, record("a"));
  }
  std::fstream(scratch.file("damaged"), std::ios::in | std::ios::out).seekp(4 * 4096) << std::string(4096, 'x');
  for (const auto& [name, cause] : std::map<std::string, std::string>{{"text", "not a database"},
                                                                      {"newer", "newer version"},
                                                                      {"foreign", "not a Waveport"},
                                                                      {"damaged", "damaged"}}) {
    const std::string path = scratch.file(name);
    const std::string before = contents(path);
    EXPECT_THAT([&] { Database(path).write([] {}); }, ThrowsMessage<StorageFailed>(HasSubstr(cause)));
    EXPECT_EQ(contents(path), before) << name;
  }
}

/// SQLite's own file layer, except that one write, and every one after it, finds the disk full.
class FailingWrites {
 public:
  explicit FailingWrites(int successes) {
    left = successes;
    real = reinterpret_cast<Write>(layer_->xGetSystemCall(layer_, "pwrite64"));
    layer_->xSetSystemCall(layer_, "pwrite64", reinterpret_cast<sqlite3_syscall_ptr>(write));
  }
  ~FailingWrites() { layer_->xSetSystemCall(layer_, "pwrite64", nullptr); }
  FailingWrites(const FailingWrites&) = delete;
  FailingWrites& operator=(const FailingWrites&) = delete;

 private:
  using Write = ssize_t (*)(int, const void*, size_t, off64_t);
  static ssize_t write(int file, const void* bytes, size_t size, off64_t offset) {
    if (left-- > 0) return real(file, bytes, size, offset);
    errno = ENOSPC;
    return -1;
  }

  static inline int left = 0;
  static inline Write real = nullptr;
  sqlite3_vfs* layer_ = sqlite3_vfs_find(nullptr);
};

/// Stores a model that evicts another, and then a job. Returns how many of the two were acknowledged.
int store_with_failure(const std::string& path, Journal journal, int successes) {
  Database database(path, journal);
  ModelStore models(database, 25'000);
  put(models, record("old"));
  const FailingWrites failing(successes);
  int acknowledged = 0;
  try {
    put(models, record("new"));
    ++acknowledged;
    JobStore(database).submit("user", "request", std::string(9000, 'q'), 3, 10);
    ++acknowledged;
  } catch (const StorageFailed& error) {
    EXPECT_THAT(error.what(), HasSubstr("full"));
  }
  return acknowledged;
}

TEST(Database, LeavesTheOldStateOrTheNewWhereverAWriteFails) {
  const test::Scratch scratch;
  for (const Journal journal : {Journal::kAutomatic, Journal::kRollback}) {
    int successes = 0;
    for (int acknowledged = 0; acknowledged < 2; ++successes) {
      const std::string path = scratch.file(std::to_string(2 * successes + (journal == Journal::kRollback ? 1 : 0)));
      acknowledged = store_with_failure(path, journal, successes);
      Database database(path, journal);
      database.run("PRAGMA integrity_check", {}, [](const Row& row) { EXPECT_EQ(row.bytes(0), "ok"); });
      const std::vector<ModelRecord> models = ModelStore(database, 25'000).list(0, 10);
      ASSERT_EQ(models.size(), 1U);
      EXPECT_EQ(models[0].id, acknowledged > 0 ? "new" : "old");
      EXPECT_EQ(database.integer("SELECT count(*) FROM jobs JOIN job_requests ON job = id"), acknowledged / 2);
    }
    EXPECT_GT(successes, 10);
  }
}

TEST(Database, WritesNoHintToADamagedTable) {
  const test::Scratch scratch;
  const std::string path = scratch.file("cache");
  std::int64_t page = 0;
  {
    Database database(path);
    ModelStore store(database, 1 << 30);
    put(store, record("a"));
    page = database.integer("SELECT rootpage FROM sqlite_schema WHERE name = 'models_by_use'");
  }
  std::fstream(path, std::ios::in | std::ios::out).seekp((page - 1) * 4096) << std::string(4096, 'x');
  EXPECT_THROW(Database(path).write_hint("models", [] { ADD_FAILURE(); }), DamagedFile);
}

TEST(JobStore, HasAWholeJobOrNoneWhereverItsRemovalIsInterrupted) {
  const test::Scratch scratch;
  int interruptions = 0;
  for (bool removed = false; !removed;) {
    Database database(scratch.file(std::to_string(interruptions)));
    JobStore store(database);
    const std::string id = store.submit("ann", "r", "bytes", 3, 3).id;
    for (int item = 0; item < 3; ++item) store.finish(id, {item, 0, "", std::string(9000, 'e')});
    try {
      const FailingWrites failing(3 * interruptions);
      store.remove(id);
      removed = true;
    } catch (const StorageFailed&) {
      ++interruptions;
    }
    store.finish_removals();
    const std::int64_t jobs = std::ssize(store.list("ann", 0, 10));
    EXPECT_EQ(database.integer("SELECT count(*) FROM jobs"), jobs);
    EXPECT_EQ(database.integer("SELECT count(*) FROM job_items"), 3 * jobs);
  }
  EXPECT_GT(interruptions, 5);
}

TEST(JobStore, MakesOneJobOfARepeatedRequestAndOneResultOfARepeatedItem) {
  Database database("");
  JobStore store(database);
  const std::string id = store.submit("ann", "r", "bytes", 2, 3).id;
  EXPECT_EQ(store.submit("ann", "r", "bytes", 2, 3).id, id);
  EXPECT_NE(store.submit("bob", "r", "bytes", 2, 3).id, id);
  EXPECT_THROW(store.submit("ann", "other", "bytes", 2, 3), Busy);
  for (const char* events : {"first", "second"}) store.finish(id, {1, 0, "", events});
  EXPECT_EQ(store.get(id).value().finished, 1);
  EXPECT_EQ(store.item_from(id, 0).value().events, "first");
  database.run("UPDATE job_items SET events = 'worst'");
  EXPECT_THAT(store.item_from(id, 0).value().message, HasSubstr("damaged"));
}

}  // namespace
}  // namespace waveport::storage
