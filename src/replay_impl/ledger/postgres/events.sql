-- PostgreSQL's part of sql/events.sql.

-- name: own_events
tenant = :tenant AND stream = :stream

-- name: earlier_hashes
-- These three have names so that _older_formats.py can replace them.
earlier_hashes

-- name: plain_bytes
plain_bytes

-- name: base
base

-- name: earlier_hash_bytes
octet_length({earlier_hashes})

-- name: event_size
(coalesce({plain_bytes}, octet_length(data)) - {earlier_events})

-- name: event_columns
tenant, stream, sequence, position, recorded_at, hash, data, earlier_hashes, plain_bytes, base

-- name: raw_columns
sequence, recorded_at, hash, data, {earlier_hashes}, {plain_bytes}, {base}

-- name: insert_events
INSERT INTO events ({event_columns}) VALUES {rows}

-- name: extend_streams
-- Both in one round trip.
WITH advanced AS ({advance_heads}) {insert_events}

-- name: copy_events
COPY events ({event_columns}) FROM STDIN (FORMAT binary)

-- name: read_payloads
SELECT sequence - {earlier_events}, sequence, CASE WHEN {plain_bytes} IS NULL THEN data END {span} ORDER BY sequence

-- name: read_span
SELECT {raw_columns} {span} ORDER BY sequence

-- name: read_between
SELECT {raw_columns} {between} ORDER BY sequence

-- name: read_last_group
SELECT {raw_columns} {last_group} ORDER BY sequence

-- name: read_picked
SELECT e.* FROM (
    SELECT DISTINCT (
        SELECT sequence FROM events WHERE {own_events} AND sequence >= wanted::bigint ORDER BY sequence LIMIT 1
    ) AS last FROM json_array_elements_text(:sequences::json) AS wanted
) AS holders, LATERAL (
    SELECT {raw_columns} FROM events
    WHERE {own_events} AND sequence = holders.last LIMIT 1
) AS e ORDER BY sequence
