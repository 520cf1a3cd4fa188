-- SQLite's dialect. Values are cast, since a hand-edited row may hold any type.

-- name: lock_streams
-- BEGIN IMMEDIATE has locked the whole database.
SELECT {stream_columns} FROM streams WHERE uid IN (
    SELECT uid FROM json_each(:keys) AS k CROSS JOIN streams AS s
    ON s.tenant = json_extract(k.value, '$[0]') AND s.api = json_extract(k.value, '$[1]')
        AND s.id = json_extract(k.value, '$[2]')
)

-- name: get_heads
SELECT s.uid, s.revision FROM json_each(:keys) AS k CROSS JOIN streams AS s
ON s.tenant = json_extract(k.value, '$[0]') AND s.api = json_extract(k.value, '$[1]')
    AND s.id = json_extract(k.value, '$[2]')

-- name: advance_heads
UPDATE streams
SET revision = column4, sequence = column5, hash = column6, size = column7, updated_at = column8, attributes = column9
FROM (VALUES {rows}) WHERE tenant = column1 AND api = column2 AND id = column3

-- name: get_receipts
SELECT r.tenant, r.api, r.scope, r.key, r.fingerprint, r.answer FROM json_each(:keys) AS k CROSS JOIN receipts AS r
ON r.tenant = json_extract(k.value, '$[0]') AND r.api = json_extract(k.value, '$[1]')
    AND r.scope = json_extract(k.value, '$[2]') AND r.key = json_extract(k.value, '$[3]')

-- name: latest_marks
SELECT m.name, m.sequence, m.value FROM json_each(:names) AS n CROSS JOIN marks AS m
ON m.tenant = :tenant AND m.stream = :stream AND m.name = n.value AND m.sequence = (
    SELECT max(sequence) FROM marks WHERE tenant = :tenant AND stream = :stream AND name = n.value
)

-- name: insert_events
INSERT INTO events (stream, sequence, position, recorded_at, hash, data) VALUES {rows}

-- name: delete_events
DELETE FROM events WHERE stream = :stream

-- name: span
FROM events WHERE stream = :stream AND sequence > :after AND sequence <= :last AND position < :max_bytes + (
    SELECT position FROM events WHERE stream = :stream AND sequence > :after ORDER BY sequence LIMIT 1
)

-- name: read_payloads
SELECT sequence, CAST(data AS BLOB) {span} ORDER BY sequence

-- name: read_records
SELECT sequence, CAST(recorded_at AS INTEGER), CAST(hash AS TEXT), CAST(data AS BLOB) {span} ORDER BY sequence

-- name: join_payloads
-- One row, where read_payloads gives many. The scan of the unique index gives the order.
SELECT count(*), max(sequence), CAST(group_concat(data, x'0a') AS BLOB) {span}

-- name: join_all_payloads
-- For a range that is known to fit the byte budget, which is quicker.
SELECT CAST(group_concat(data, x'0a') AS BLOB) FROM events
WHERE stream = :stream AND sequence > :after AND sequence <= :last AND (
    SELECT position + length(data) FROM events WHERE stream = :stream AND sequence = :last
) <= :max_bytes + (SELECT position FROM events WHERE stream = :stream AND sequence = :after + 1)

-- name: join_records
SELECT count(*), max(sequence), CAST(group_concat(data, x'0a') AS BLOB),
    '[' || group_concat(CAST(recorded_at AS INTEGER)) || ']', group_concat(hash) {span}

-- name: next_sequence
SELECT sequence FROM events WHERE stream = :stream AND sequence > :after ORDER BY sequence LIMIT 1

-- name: pick_payloads
SELECT sequence, CAST(data AS BLOB) FROM events
WHERE stream = :stream AND sequence IN (SELECT value FROM json_each(:sequences))

-- name: join_picked
SELECT '[' || group_concat(sequence) || ']', CAST(group_concat(data, x'0a') AS BLOB) FROM events
WHERE stream = :stream AND sequence IN (SELECT value FROM json_each(:sequences))
