-- SQLite's part of sql/events.sql. Values are cast, since a hand-edited row may hold any type.

-- name: own_events
stream = :stream

-- name: earlier_hashes
-- These three have names so that _older_formats.py can replace them.
earlier_hashes

-- name: plain_bytes
plain_bytes

-- name: base
base

-- name: earlier_hash_bytes
length(CAST({earlier_hashes} AS BLOB))

-- name: event_size
(coalesce({plain_bytes}, length(CAST(data AS BLOB))) - {earlier_events})

-- name: insert_events
INSERT INTO events (stream, sequence, position, recorded_at, hash, data, earlier_hashes, plain_bytes, base)
VALUES {rows}

-- name: join_payloads
-- Here and below, the scan of the unique index gives the order.
SELECT CAST(min(sequence - {earlier_events}) AS INTEGER), CAST(max(sequence) AS INTEGER),
    CAST(group_concat(data, x'0a') AS BLOB), count({plain_bytes}) {span}

-- name: joined_rows
json_group_array(json_array(
    CAST(sequence AS INTEGER), CAST(recorded_at AS INTEGER), CAST(hash AS TEXT), hex({earlier_hashes}),
    length(CAST(data AS BLOB)), CAST({plain_bytes} AS INTEGER), CAST({base} AS INTEGER)
)), CAST(group_concat(data, '') AS BLOB)

-- name: join_span
SELECT {joined_rows} {span}

-- name: join_between
SELECT {joined_rows} {between}

-- name: join_last_group
SELECT {joined_rows} {last_group}

-- name: join_picked
SELECT {joined_rows} FROM events WHERE {own_events} AND sequence IN (
    SELECT (SELECT sequence FROM events WHERE {own_events} AND sequence >= value ORDER BY sequence LIMIT 1)
    FROM json_each(:sequences)
)
