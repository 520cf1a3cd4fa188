-- Servers of earlier formats name this column in every read and write of a stream. Those that still run
-- now fail, where they would take compressed rows for events.
ALTER TABLE streams RENAME COLUMN closed TO is_closed;

-- A row may be compressed; sql/_compression.py describes it. Earlier rows stay as they are.
ALTER TABLE events ADD COLUMN plain_bytes INTEGER;
ALTER TABLE events ADD COLUMN base INTEGER;

-- An indexer claims the streams that it works on. Others leave them alone until the claim runs out.
ALTER TABLE index_queue ADD COLUMN holder TEXT NOT NULL DEFAULT '';
ALTER TABLE index_queue ADD COLUMN held_until INTEGER NOT NULL DEFAULT 0;
DROP INDEX index_queue_by_turn;

DROP TRIGGER queue_new_stream;
CREATE TRIGGER queue_new_stream AFTER INSERT ON streams BEGIN
    INSERT OR IGNORE INTO index_queue (stream, tenant, api, id, since, turn)
    SELECT new.uid, new.tenant, new.api, new.id, now, now FROM index_clock;
END;

DROP TRIGGER queue_changed_stream;
CREATE TRIGGER queue_changed_stream AFTER UPDATE OF revision ON streams
WHEN NOT EXISTS (SELECT 1 FROM index_queue WHERE stream = new.uid) BEGIN
    INSERT INTO index_queue (stream, tenant, api, id, since, turn)
    SELECT new.uid, new.tenant, new.api, new.id, now, now FROM index_clock;
END;
