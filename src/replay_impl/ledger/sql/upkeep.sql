-- For verify, reindex, checkpoints and retention.

-- name: derivation_versions
SELECT api, version FROM derivations

-- name: set_derivation_version
INSERT INTO derivations (api, version) VALUES (:api, :version)
ON CONFLICT (api) DO UPDATE SET version = excluded.version

-- name: every_tenant
-- Not from the counters alone: removing a tenant's counters must not hide its streams.
SELECT tenant FROM streams UNION SELECT tenant FROM stream_counts UNION SELECT tenant FROM tombstones
UNION SELECT tenant FROM receipts ORDER BY 1

-- name: positions
SELECT sequence, position, CAST(sum({event_size}) OVER (ORDER BY sequence) - {event_size} AS BIGINT) AS expected
FROM events WHERE {own_events} AND sequence >= 1

-- name: first_wrong_position
SELECT sequence, position, expected FROM ({positions}) AS p WHERE position <> expected ORDER BY sequence LIMIT 1

-- name: repair_positions
UPDATE events SET position = p.expected FROM ({positions}) AS p
WHERE {own_events} AND events.sequence = p.sequence AND events.position <> p.expected

-- name: stray_rows
-- Rows that readers skip now, and would meet once the stream grows.
SELECT
    (SELECT count(*) FROM events WHERE {own_events} AND (sequence < 1 OR sequence > s.sequence)),
    (SELECT count(*) FROM marks WHERE tenant = :tenant AND stream = :stream
        AND (sequence < 0 OR sequence > s.sequence OR name >= :last_name))
FROM streams AS s WHERE s.tenant = :tenant AND s.api = :api AND s.id = :id AND s.uid = :stream

-- name: repair_stream
UPDATE streams SET revision = revision + 1, size = :size, created_at = :created_at, updated_at = :updated_at,
    status = :status, {closed} = :closed, owner = :owner, label = :label, sort_time = :sort_time, attributes = :attributes
WHERE tenant = :tenant AND api = :api AND id = :id

-- name: wrong_counts
SELECT api, status, sum(counted), sum(present) FROM (
    SELECT api, status, streams AS counted, 0 AS present FROM stream_counts WHERE tenant = :tenant
    UNION ALL
    SELECT api, status, 0, count(*) FROM streams WHERE tenant = :tenant GROUP BY api, status
) AS counts GROUP BY api, status HAVING sum(counted) <> sum(present) OR min(counted) < 0 ORDER BY api, status

-- name: delete_counts
DELETE FROM stream_counts WHERE tenant = :tenant

-- name: count_anew
INSERT INTO stream_counts (tenant, api, status, shard, streams)
SELECT tenant, api, status, shard, count(*)
FROM (SELECT tenant, api, status, uid - uid / :shards * :shards AS shard FROM streams WHERE tenant = :tenant) AS s
GROUP BY tenant, api, status, shard

-- name: orphaned_marks
SELECT tenant, stream, count(*) FROM marks AS m
WHERE NOT EXISTS (SELECT 1 FROM streams WHERE tenant = m.tenant AND uid = m.stream) GROUP BY tenant, stream

-- name: page_of_tombstones
SELECT api, id, uid, deleted_by, deleted_at, sequence, hash FROM tombstones
WHERE tenant = :tenant AND (api, id, uid) > (:api, :id, :uid) ORDER BY api, id, uid LIMIT :limit

-- name: add_tombstone
-- A restored tombstone has no uid; its time tells it from the stream's others.
INSERT INTO tombstones (tenant, api, id, uid, deleted_by, deleted_at, sequence, hash)
VALUES (:tenant, :api, :id, :deleted_at, :deleted_by, :deleted_at, :sequence, :hash) ON CONFLICT DO NOTHING

-- name: lower_derivation_version
UPDATE derivations SET version = :version WHERE api = :api AND version > :version

-- name: take_turn
INSERT INTO duties (name, turn, next_at) VALUES (:name, :turn, :next_at)
ON CONFLICT (name) DO UPDATE SET turn = excluded.turn, next_at = excluded.next_at
WHERE duties.next_at <= :now OR duties.turn = excluded.turn

-- name: whose_turn
SELECT turn FROM duties WHERE name = :name
