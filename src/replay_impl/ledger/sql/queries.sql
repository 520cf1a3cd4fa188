-- Queries that both databases run as they are.

-- name: closed
-- The name of this column, which a dialect may change.
closed

-- name: get_stream
SELECT {stream_columns} FROM streams WHERE tenant = :tenant AND api = :api AND id = :id

-- name: insert_streams
INSERT INTO streams ({stream_columns}) VALUES {rows}

-- name: relist_stream
-- Apart from advance_heads, so that a plain append touches no index of this table.
UPDATE streams SET status = :status, {closed} = :closed, owner = :owner, label = :label, sort_time = :sort_time
WHERE tenant = :tenant AND api = :api AND id = :id

-- name: add_counts
INSERT INTO stream_counts (tenant, api, status, shard, streams) VALUES {rows}
ON CONFLICT (tenant, api, status, shard) DO UPDATE SET streams = stream_counts.streams + excluded.streams

-- name: insert_marks
INSERT INTO marks (tenant, stream, name, sequence, value) VALUES {rows} ON CONFLICT DO NOTHING

-- name: marks_forwards
SELECT name, sequence, value FROM marks
WHERE tenant = :tenant AND stream = :stream
  AND (name, sequence) >= (:name, :sequence) AND name < :stop AND sequence <= :head
ORDER BY name, sequence LIMIT :limit

-- name: marks_backwards
SELECT name, sequence, value FROM marks
WHERE tenant = :tenant AND stream = :stream
  AND (name, sequence) >= (:name, :sequence) AND name < :stop AND sequence <= :head
ORDER BY name DESC, sequence DESC LIMIT :limit

-- name: insert_receipts
INSERT INTO receipts (tenant, api, scope, key, fingerprint, answer, created_at) VALUES {rows}

-- name: forget_receipts
DELETE FROM receipts WHERE tenant = :tenant AND scope = '' AND created_at < :before

-- name: delete_stream
DELETE FROM streams WHERE tenant = :tenant AND api = :api AND id = :id

-- name: delete_marks
DELETE FROM marks WHERE tenant = :tenant AND stream = :stream

-- name: delete_receipts
DELETE FROM receipts WHERE tenant = :tenant AND api = :api AND scope = :id

-- name: insert_tombstones
INSERT INTO tombstones (tenant, api, id, uid, deleted_by, deleted_at, sequence, hash) VALUES {rows}

-- name: get_tombstones
SELECT deleted_by, deleted_at, sequence, hash FROM tombstones
WHERE tenant = :tenant AND api = :api AND id = :id ORDER BY deleted_at

-- name: deleted_since_receipt
SELECT 1 FROM tombstones WHERE tenant = :tenant AND api = :api AND id = :id AND deleted_at >= (
    SELECT created_at FROM receipts WHERE tenant = :tenant AND api = :api AND scope = '' AND key = :key
)
