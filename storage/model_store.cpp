#include "storage/model_store.h"

#include <algorithm>

#include "core/common/digest.h"
#include "core/common/numbers.h"
#include "storage/codec/model_codec.h"

namespace waveport::storage {
namespace {

std::string checksum(const ModelRecord& record, const std::string& data) {
  return digest(record.id + record.identity + data);
}

}  // namespace

bool is_preferred(const scattering::Coverage& a, const scattering::Coverage& b) {
  return std::pair(a.band, a.tolerance) < std::pair(b.band, b.tolerance);
}

std::optional<ModelRecord> ModelStore::get(const std::string& id) {
  std::optional<ModelRecord> result;
  bool present = false;
  database_.run(
      "SELECT identity, bytes, created, used, checksum, data FROM models LEFT JOIN model_data USING (id) "
      "WHERE id = ?",
      {id}, [&](const Row& row) {
        present = true;
        ModelRecord record{id, row.bytes(0), {}, row.integer(1), row.real(2), row.real(3)};
        const std::string data = row.bytes(5);
        if (row.bytes(4) != checksum(record, data)) return;
        std::optional<scattering::Model> model = decode_model(data);
        if (!model) return;
        record.model = std::move(*model);
        result = std::move(record);
      });
  if (present && !result && remove(id)) ++damaged_;
  return result;
}

std::optional<ModelRecord> ModelStore::find(const std::string& identity, const scattering::Coverage& wanted) {
  using Candidate = std::pair<scattering::Coverage, std::string>;
  std::vector<Candidate> candidates;
  database_.run("SELECT coverage, id FROM models WHERE identity = ?", {identity}, [&](const Row& row) {
    const scattering::Coverage coverage = decode_coverage(row.bytes(0));
    if (coverage.includes(wanted)) candidates.emplace_back(coverage, row.bytes(1));
  });
  std::ranges::stable_sort(candidates, is_preferred, &Candidate::first);
  for (const Candidate& candidate : candidates) {
    std::optional<ModelRecord> record = get(candidate.second);
    if (record && record->model.coverage.includes(wanted)) return record;
  }
  return std::nullopt;
}

std::vector<ModelRecord> ModelStore::list(int skip, int most) {
  flush();
  std::vector<std::string> ids;
  database_.run("SELECT id FROM models ORDER BY used DESC, id LIMIT ? OFFSET ?", {most, skip},
                [&](const Row& row) { ids.push_back(row.bytes(0)); });
  std::vector<ModelRecord> records;
  for (const std::string& id : ids) {
    std::optional<ModelRecord> record = get(id);
    if (!record) continue;
    record->model.fine.traces = record->model.coarse.traces = scattering::EigenData::Traces();
    records.push_back(std::move(*record));
  }
  return records;
}

std::vector<std::string> ModelStore::put(ModelRecord& record) {
  const std::string data = encode(record.model);
  const std::string coverage = encode(record.model.coverage);
  record.bytes = std::ssize(data);
  record.created = record.used = now();
  std::vector<std::string> evicted;
  database_.write([&] {
    write_uses();
    database_.run("DELETE FROM models WHERE id = ?", {record.id});
    database_.run("INSERT INTO models VALUES (?, ?, ?, ?, ?, ?)",
                  {record.id, record.identity, Blob{coverage}, record.bytes, record.created, record.used});
    database_.run("INSERT INTO model_data VALUES (?, ?, ?)", {record.id, checksum(record, data), Blob{data}});
    database_.run(
        "DELETE FROM models WHERE id IN (SELECT id FROM (SELECT id, sum(bytes) OVER (ORDER BY used DESC, id) "
        "AS total FROM models WHERE id <> ?) WHERE total > ?) RETURNING id",
        {record.id, most_bytes_ - record.bytes}, [&](const Row& row) { evicted.push_back(row.bytes(0)); });
    if (!evicted.empty()) database_.run("PRAGMA incremental_vacuum");
  });
  return evicted;
}

bool ModelStore::remove(const std::string& id) {
  bool removed = false;
  database_.write([&] { removed = database_.run("DELETE FROM models WHERE id = ?", {id}) > 0; });
  database_.shrink();
  return removed;
}

void ModelStore::touch(const std::string& id) {
  const std::lock_guard lock(mutex_);
  uses_[id] = now();
}

void ModelStore::write_uses() {
  std::unique_lock lock(mutex_);
  const std::map<std::string, double> uses = std::exchange(uses_, {});
  lock.unlock();
  for (const auto& [id, time] : uses) database_.run("UPDATE models SET used = max(used, ?) WHERE id = ?", {time, id});
}

void ModelStore::flush() {
  std::unique_lock lock(mutex_);
  if (uses_.empty()) return;
  const std::string only = uses_.size() == 1 ? uses_.begin()->first : "";
  lock.unlock();
  // Using the newest again changes no order, so a repeated command writes nothing.
  const bool newest =
      database_.integer("SELECT id = ? AND used > ? FROM models ORDER BY used DESC LIMIT 1", {only, now() - 3600}) != 0;
  if (!newest) database_.write_hint("models", [&] { write_uses(); });
}

}  // namespace waveport::storage
