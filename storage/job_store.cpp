#include "storage/job_store.h"

#include <fmt/format.h>

#include "core/common/digest.h"
#include "core/common/errors.h"

namespace waveport::storage {
namespace {

constexpr int kDataLoss = 15;  // gRPC's DATA_LOSS.

/// The owner of a job that is being deleted. No user has this name, because it has a space.
constexpr std::string_view kDeleting = "being deleted";

}  // namespace

std::vector<JobRecord> JobStore::select(std::string_view condition, const std::vector<Value>& values) {
  std::vector<JobRecord> jobs;
  database_.run(
      fmt::format(
          "SELECT id, owner, request_id, items, finished, failed, cancelled, created, updated FROM jobs WHERE {}",
          condition),
      values, [&](const Row& row) {
        jobs.push_back({row.bytes(0), row.bytes(1), row.bytes(2), row.small(3), row.small(4), row.small(5),
                        row.integer(6) != 0, row.real(7), row.real(8)});
      });
  return jobs;
}

JobRecord JobStore::submit(const std::string& owner, const std::string& request_id, const std::string& request,
                           int items, int most_pending) {
  JobRecord job;
  database_.write([&] {
    const auto earlier = select("owner = ? AND request_id = ? AND request_id <> ''", {owner, request_id});
    if (!earlier.empty()) {
      job = earlier[0];
      return;
    }
    if (items > most_pending) {
      throw LimitExceeded(
          fmt::format("{} items in the job, but the limit max_pending_items is {}; split it", items, most_pending));
    }
    const std::int64_t pending = database_.integer(
        "SELECT sum(items - finished) FROM jobs WHERE finished < items AND NOT cancelled AND owner = ?", {owner});
    if (pending + items > most_pending) {
      throw Busy(fmt::format("you have {} items waiting, and the limit max_pending_items is {}; try again later",
                             pending, most_pending));
    }
    job = {"", owner, request_id, items, 0, 0, false, now(), now()};
    database_.run(
        "INSERT INTO jobs (id, owner, request_id, items, created, updated) "
        "VALUES (lower(hex(randomblob(8))), ?, ?, ?, ?, ?) RETURNING id",
        {owner, request_id, items, job.created, job.updated}, [&](const Row& row) { job.id = row.bytes(0); });
    database_.run("INSERT INTO job_requests VALUES (?, ?)", {job.id, Blob{request}});
  });
  return job;
}

std::optional<JobRecord> JobStore::get(const std::string& id) {
  const std::vector<JobRecord> jobs = select("id = ?", {id});
  return jobs.empty() ? std::nullopt : std::optional(jobs[0]);
}

std::vector<JobRecord> JobStore::list(const std::string& owner, int skip, int most) {
  return select("owner = ? ORDER BY created DESC, id LIMIT ? OFFSET ?", {owner, most, skip});
}

std::vector<JobRecord> JobStore::open_jobs() {
  return select("finished < items AND NOT cancelled ORDER BY created", {});
}

std::string JobStore::request(const std::string& id) {
  std::string bytes;
  database_.run("SELECT request FROM job_requests WHERE job = ?", {id}, [&](const Row& row) { bytes = row.bytes(0); });
  return bytes;
}

std::vector<int> JobStore::finished_items(const std::string& id) {
  std::vector<int> items;
  database_.run("SELECT item FROM job_items WHERE job = ? ORDER BY item", {id},
                [&](const Row& row) { items.push_back(row.small(0)); });
  return items;
}

std::optional<ItemRecord> JobStore::item_from(const std::string& id, int item) {
  std::optional<ItemRecord> result;
  database_.run(
      "SELECT item, code, message, events, checksum FROM job_items WHERE job = ? AND item >= ? "
      "ORDER BY item LIMIT 1",
      {id, item}, [&](const Row& row) {
        result = {row.small(0), row.small(1), row.bytes(2), row.bytes(3)};
        if (digest(result->events) == row.bytes(4)) return;
        result = {row.small(0), kDataLoss, "the stored result is damaged; submit this item again", ""};
      });
  return result;
}

void JobStore::finish(const std::string& id, const ItemRecord& item) {
  const std::string checksum = digest(item.events);
  database_.write([&] {
    const bool added = database_.run(
                           "INSERT OR IGNORE INTO job_items SELECT id, ?, ?, ?, ?, ? FROM jobs "
                           "WHERE id = ? AND NOT cancelled",
                           {item.item, item.code, item.message, checksum, Blob{item.events}, id}) > 0;
    if (!added) return;
    database_.run("UPDATE jobs SET finished = finished + 1, failed = failed + ?, updated = ? WHERE id = ?",
                  {item.code != 0 ? 1 : 0, now(), id});
  });
}

void JobStore::cancel(const std::string& id) {
  database_.write([&] {
    database_.run("UPDATE jobs SET cancelled = 1, updated = ? WHERE id = ? AND finished < items AND NOT cancelled",
                  {now(), id});
  });
}

void JobStore::remove(const std::string& id) {
  // One transaction for it all might not fit on the disk. So the job first vanishes from its owner's sight, at once.
  database_.write_in_steps([&](std::int64_t /*most*/) {
    database_.run("UPDATE jobs SET owner = ?, request_id = '', cancelled = 1 WHERE id = ?", {kDeleting, id});
    return false;
  });
  finish_removals();
}

void JobStore::finish_removals() {
  if (database_.integer("SELECT count(*) FROM jobs WHERE owner = ?", {kDeleting}) == 0) return;
  database_.write_in_steps([&](std::int64_t most) {
    const bool had_items = database_.run(
                               "DELETE FROM job_items WHERE rowid IN (SELECT job_items.rowid FROM jobs "
                               "JOIN job_items ON job = id WHERE owner = ? LIMIT ?)",
                               {kDeleting, most}) > 0;
    if (!had_items) database_.run("DELETE FROM jobs WHERE owner = ?", {kDeleting});
    return had_items;
  });
  database_.shrink();
}

}  // namespace waveport::storage
