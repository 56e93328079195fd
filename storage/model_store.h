#pragma once

#include <atomic>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "core/scattering/model.h"
#include "storage/database.h"

namespace waveport::storage {

struct ModelRecord {
  std::string id;
  std::string identity;
  scattering::Model model;
  std::int64_t bytes = 0;
  double created = 0, used = 0;
};

/// Models on disk, within a size limit. A model that fails its checksum is removed and reported as absent.
class ModelStore {
 public:
  ModelStore(Database& database, std::int64_t most_bytes) : database_(database), most_bytes_(most_bytes) {}

  [[nodiscard]] std::optional<ModelRecord> get(const std::string& id);
  /// The id and the validity of each model of a domain.
  [[nodiscard]] std::vector<std::pair<std::string, scattering::Validity>> validities(const std::string& identity);
  /// What was stored with a domain's models, unless it is damaged.
  [[nodiscard]] std::optional<std::string> source(const std::string& identity);
  /// The most recently used first, with nothing of their responses but the number of terms.
  [[nodiscard]] std::vector<ModelRecord> list(int skip, int most);

  /// Stores it, and evicts the least recently used others to stay within the limit. Returns their ids. A
  /// `source` stays for as long as its domain has a model.
  std::vector<std::string> put(ModelRecord& record, const std::string& source = {});
  bool remove(const std::string& id);

  /// Notes a use. It costs no write until the next `put`, `list` or `flush`.
  void touch(const std::string& id);
  void flush();

  /// How many damaged models have been dropped.
  [[nodiscard]] int damaged() const { return damaged_; }

 private:
  void write_uses();

  Database& database_;
  std::int64_t most_bytes_;
  std::mutex mutex_;
  std::map<std::string, double> uses_;
  std::atomic<int> damaged_ = 0;
};

}  // namespace waveport::storage
