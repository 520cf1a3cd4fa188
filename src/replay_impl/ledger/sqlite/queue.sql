-- SQLite's part of sql/queue.sql. CROSS JOIN fixes the order of a join.

-- name: queue_tenant
q.tenant

-- name: queue_add
INSERT OR IGNORE INTO index_queue (stream, tenant, api, id, since, turn)
SELECT s.uid, s.tenant, s.api, s.id, now, (1 << 62) - s.created_at
FROM index_clock, json_each(:keys) AS k CROSS JOIN streams AS s
ON s.tenant = json_extract(k.value, '$[0]') AND s.api = json_extract(k.value, '$[1]')
    AND s.id = json_extract(k.value, '$[2]')

-- name: queue_claim
UPDATE index_queue SET holder = :holder, held_until = :length + (SELECT now FROM index_clock)
WHERE stream IN (SELECT stream FROM ({triples})) AND {queue_is_free}

-- name: queue_held
SELECT stream FROM index_queue WHERE stream IN (SELECT stream FROM ({triples})) AND holder = :holder
