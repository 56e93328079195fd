#include "storage/schema.h"

namespace waveport::storage {

const std::vector<const char*>& migrations() {
  static const std::vector<const char*> steps{R"sql(
    CREATE TABLE models (
      id       TEXT PRIMARY KEY,
      identity TEXT NOT NULL,  -- Of the domain.
      coverage BLOB NOT NULL,  -- waveport.stored.Coverage.
      bytes    INTEGER NOT NULL,
      created  REAL NOT NULL,  -- Times are seconds since 1970.
      used     REAL NOT NULL
    );
    CREATE INDEX models_by_identity ON models (identity);
    CREATE INDEX models_by_use ON models (used);

    -- Apart, so that noting a use does not write the data again.
    CREATE TABLE model_data (
      id       TEXT PRIMARY KEY REFERENCES models ON DELETE CASCADE,
      checksum TEXT NOT NULL,  -- SHA-256 of the id, the identity and the data.
      data     BLOB NOT NULL   -- waveport.stored.Model, which also says how it was made.
    );

    CREATE TABLE jobs (
      id          TEXT PRIMARY KEY,
      owner       TEXT NOT NULL,
      request_id  TEXT NOT NULL,
      items       INTEGER NOT NULL,
      finished    INTEGER NOT NULL DEFAULT 0,
      failed      INTEGER NOT NULL DEFAULT 0,
      cancelled   INTEGER NOT NULL DEFAULT 0,
      created     REAL NOT NULL,
      updated     REAL NOT NULL
    );
    CREATE INDEX jobs_by_owner ON jobs (owner, created);
    CREATE UNIQUE INDEX jobs_by_request ON jobs (owner, request_id) WHERE request_id <> '';
    CREATE INDEX jobs_open ON jobs (created) WHERE finished < items AND NOT cancelled;

    CREATE TABLE job_requests (
      job     TEXT PRIMARY KEY REFERENCES jobs ON DELETE CASCADE,
      request BLOB NOT NULL  -- waveport.v1.SubmitRequest.
    );

    -- An item is here once it has finished.
    CREATE TABLE job_items (
      job      TEXT NOT NULL REFERENCES jobs ON DELETE CASCADE,
      item     INTEGER NOT NULL,
      code     INTEGER NOT NULL,  -- A gRPC status code; 0 if it has a result.
      message  TEXT NOT NULL,
      checksum TEXT NOT NULL,     -- SHA-256 of the events.
      events   BLOB NOT NULL,     -- waveport.v1.Event, each after its length as a varint.
      PRIMARY KEY (job, item)
    );
  )sql",
                                              R"sql(
    -- What a domain's windows were solved from, so that the id of one can stand for the rest.
    CREATE TABLE sources (
      identity TEXT PRIMARY KEY,
      checksum TEXT NOT NULL,  -- SHA-256 of the identity and the source.
      source   BLOB NOT NULL   -- waveport.v1.Domain.
    );
    CREATE TRIGGER sources_follow_models AFTER DELETE ON models
    WHEN NOT EXISTS (SELECT 1 FROM models WHERE identity = OLD.identity)
    BEGIN
      DELETE FROM sources WHERE identity = OLD.identity;
    END;
  )sql"};
  return steps;
}

}  // namespace waveport::storage
