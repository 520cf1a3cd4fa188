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
