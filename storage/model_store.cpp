#include "storage/model_store.h"

#include <algorithm>

#include "core/common/digest.h"
#include "core/common/numbers.h"
#include "core/scattering/r_matrix/r_matrix.h"
#include "storage/codec/model_codec.h"

namespace waveport::storage {
namespace {

std::string checksum(const ModelRecord& record, const std::string& data) {
  return digest(record.id + record.identity + data);
}

}  // namespace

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

std::vector<std::pair<std::string, scattering::Validity>> ModelStore::validities(const std::string& identity) {
  std::vector<std::pair<std::string, scattering::Validity>> result;
  database_.run("SELECT id, coverage FROM models WHERE identity = ? ORDER BY id", {identity},
                [&](const Row& row) { result.emplace_back(row.bytes(0), decode_validity(row.bytes(1))); });
  return result;
}

std::optional<std::string> ModelStore::source(const std::string& identity) {
  std::optional<std::string> result;
  database_.run("SELECT checksum, source FROM sources WHERE identity = ?", {identity}, [&](const Row& row) {
    if (row.bytes(0) == digest(identity + row.bytes(1))) result = row.bytes(1);
  });
  return result;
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
    auto outline = std::make_shared<scattering::RMatrix>();
    outline->poles.setZero(record->model.fine->terms());
    record->model.fine = record->model.coarse = outline;
    records.push_back(std::move(*record));
  }
  return records;
}

std::vector<std::string> ModelStore::put(ModelRecord& record, const std::string& source) {
  const std::string data = encode(record.model);
  const std::string validity = encode(record.model.validity);
  record.bytes = std::ssize(data);
  record.created = record.used = now();
  std::vector<std::string> evicted;
  database_.write([&] {
    write_uses();
    database_.run("DELETE FROM models WHERE id = ?", {record.id});
    database_.run("INSERT INTO models VALUES (?, ?, ?, ?, ?, ?)",
                  {record.id, record.identity, Blob{validity}, record.bytes, record.created, record.used});
    database_.run("INSERT INTO model_data VALUES (?, ?, ?)", {record.id, checksum(record, data), Blob{data}});
    if (!source.empty() &&
        database_.integer("SELECT count(*) FROM sources WHERE identity = ?", {record.identity}) == 0) {
      database_.run("INSERT INTO sources VALUES (?, ?, ?)",
                    {record.identity, digest(record.identity + source), Blob{source}});
    }
    const std::int64_t sources = database_.integer("SELECT coalesce(sum(length(source)), 0) FROM sources");
    database_.run(
        "DELETE FROM models WHERE id IN (SELECT id FROM (SELECT id, sum(bytes) OVER (ORDER BY used DESC, id) "
        "AS total FROM models WHERE id <> ?) WHERE total > ?) RETURNING id",
        {record.id, most_bytes_ - record.bytes - sources}, [&](const Row& row) { evicted.push_back(row.bytes(0)); });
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
