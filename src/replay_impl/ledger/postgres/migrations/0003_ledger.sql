-- Servers of earlier formats name this column in every read and write of a stream. Those that still run
-- now fail, where they would take compressed rows for events.
ALTER TABLE streams RENAME COLUMN closed TO is_closed;

-- A row may be compressed; sql/_compression.py describes it. Earlier rows stay as they are.
ALTER TABLE events ADD COLUMN plain_bytes integer, ADD COLUMN base bigint, ALTER COLUMN data SET STORAGE EXTERNAL;

-- A table that a publication covers cannot be updated without a key.
ALTER TABLE ledger_format ADD PRIMARY KEY (version);

-- An indexer claims the streams that it works on. Others leave them alone until the claim runs out.
ALTER TABLE index_queue ADD COLUMN holder text NOT NULL DEFAULT '', ADD COLUMN held_until bigint NOT NULL DEFAULT 0;
-- Over the tenant as text, so that no lookup by key can take it: the queue is mostly empty, and any index
-- then looks as good as another to the planner.
DROP INDEX index_queue_by_turn;
CREATE INDEX index_queue_by_tenant ON index_queue ((tenant::text COLLATE "C"), turn);

-- Until a table is analysed, the planner takes any index that starts with the tenant for a lookup by key, and
-- then reads all of the tenant's entries. Every row meets this condition, and only lists state it.
DROP INDEX streams_by_creation, streams_by_api, streams_by_time, streams_by_status;
CREATE INDEX streams_by_creation ON streams (tenant, created_at, api, id) WHERE uid <> 0;
CREATE INDEX streams_by_api ON streams (tenant, api, created_at, id) WHERE uid <> 0;
CREATE INDEX streams_by_time ON streams (tenant, api, sort_time, id) WHERE uid <> 0;
CREATE INDEX streams_by_status ON streams (tenant, api, status, sort_time, id) WHERE uid <> 0;
