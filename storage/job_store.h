#pragma once

#include <optional>
#include <string>
#include <vector>

#include "storage/database.h"

namespace waveport::storage {

struct JobRecord {
  std::string id, owner, request_id;
  int items = 0, finished = 0, failed = 0;
  bool cancelled = false;
  double created = 0, updated = 0;

  [[nodiscard]] bool is_done() const { return cancelled || finished == items; }
};

struct ItemRecord {
  int item = 0;
  int code = 0;  ///< A gRPC status code; 0 if it has a result.
  std::string message;
  std::string events;
};

/// Jobs and their results on disk. Requests and events are opaque bytes here.
class JobStore {
 public:
  explicit JobStore(Database& database) : database_(database) {}

  /// Durable on return. If the owner has used `request_id` before, that job is returned and nothing is stored.
  /// Throws Busy if the owner would have more than `most_pending` items unfinished, and LimitExceeded if this job
  /// alone has more.
  JobRecord submit(const std::string& owner, const std::string& request_id, const std::string& request, int items,
                   int most_pending);

  [[nodiscard]] std::optional<JobRecord> get(const std::string& id);
  /// The newest first.
  [[nodiscard]] std::vector<JobRecord> list(const std::string& owner, int skip, int most);
  /// Everyone's that are not done, the oldest first.
  [[nodiscard]] std::vector<JobRecord> open_jobs();
  [[nodiscard]] std::string request(const std::string& id);
  [[nodiscard]] std::vector<int> finished_items(const std::string& id);
  /// The first finished item from `item` on. One that fails its checksum is reported as failed.
  [[nodiscard]] std::optional<ItemRecord> item_from(const std::string& id, int item);

  /// Does nothing if the item has finished already, or the job is cancelled or gone.
  void finish(const std::string& id, const ItemRecord& item);
  void cancel(const std::string& id);
  /// Gives its room back to the disk, and needs almost none to do so.
  void remove(const std::string& id);
  /// Completes any `remove` that was interrupted.
  void finish_removals();

 private:
  std::vector<JobRecord> select(std::string_view condition, const std::vector<Value>& values);

  Database& database_;
};

}  // namespace waveport::storage
