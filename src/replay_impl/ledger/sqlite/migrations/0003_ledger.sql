-- Servers of earlier formats name this column in every read and write of a stream. Those that still run
-- now fail, where they would take compressed rows for events.
ALTER TABLE streams RENAME COLUMN closed TO is_closed;

-- A row may be compressed; sql/packing.py describes it. Earlier rows stay as they are.
ALTER TABLE events ADD COLUMN plain_bytes INTEGER;
ALTER TABLE events ADD COLUMN base INTEGER;
