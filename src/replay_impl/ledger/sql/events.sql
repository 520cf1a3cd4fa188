-- Reading the table `events`, whose rows packing.py describes. `{own_events}` picks one stream's rows.

-- name: earlier_events
coalesce({earlier_hash_bytes} / 32, 0)

-- name: plain_bytes
-- A dialect that compresses rows names its column here.
NULL

-- name: span
-- The rows that hold the events in (after, last], as far as the byte budget goes.
FROM events WHERE {own_events} AND sequence > :after AND sequence <= coalesce((
    SELECT sequence FROM events WHERE {own_events} AND sequence >= :last ORDER BY sequence LIMIT 1
), :last) AND position < :max_bytes + (
    SELECT position + coalesce({plain_bytes}, 0) FROM events
    WHERE {own_events} AND sequence > :after ORDER BY sequence LIMIT 1
)

-- name: between
FROM events WHERE {own_events} AND sequence >= :first AND sequence < :until

-- name: last_group
-- The rows of the group that ends with the event `last`, if it has fewer than so many events.
FROM events WHERE {own_events} AND sequence <= :last AND sequence >= (
    SELECT base FROM events WHERE {own_events} AND sequence = :last AND sequence - base + 1 < :events
)

-- name: next_sequence
SELECT sequence - {earlier_events} FROM events WHERE {own_events} AND sequence > :after ORDER BY sequence LIMIT 1

-- name: delete_events
DELETE FROM events WHERE {own_events}
