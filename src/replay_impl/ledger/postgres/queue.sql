-- PostgreSQL's part of sql/queue.sql. index.sql says why rows are found by lateral joins and by `ctid`.

-- name: queue_tenant
(q.tenant::text COLLATE "C")

-- name: queue_add
-- The lock keeps a stream that is being deleted out of the queue. A row that is there already is locked and
-- not changed, so that an indexer which is finishing the stream cannot take it away.
INSERT INTO index_queue (stream, tenant, api, id, since, turn)
SELECT s.uid, s.tenant, s.api, s.id, now, (1::bigint << 62) - s.created_at
FROM index_clock, json_array_elements(:keys::json) AS k, LATERAL (
    SELECT * FROM streams WHERE tenant = (k ->> 0)::uuid AND api = k ->> 1 AND id = k ->> 2 LIMIT 1 FOR KEY SHARE
) AS s
ON CONFLICT (tenant, stream) DO UPDATE SET turn = excluded.turn WHERE false

-- name: queue_claim
-- A row that is locked is being claimed or written by another indexer.
UPDATE index_queue SET holder = :holder, held_until = :length + (SELECT now FROM index_clock)
WHERE ctid = ANY (ARRAY(
    SELECT q.ctid FROM ({triples}) AS t, LATERAL (
        SELECT ctid FROM index_queue WHERE tenant = t.tenant AND stream = t.stream AND {queue_is_free}
        LIMIT 1 FOR UPDATE SKIP LOCKED
    ) AS q
))

-- name: queue_held
SELECT q.stream FROM ({triples}) AS t, LATERAL (
    SELECT stream FROM index_queue WHERE tenant = t.tenant AND stream = t.stream AND holder = :holder LIMIT 1
) AS q
