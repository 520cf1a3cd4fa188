-- The index's queries that both databases run. `{triples}` and `{queued_streams}` are each dialect's own.

-- name: index_waiting
SELECT s.*, i.token FROM {queued_streams}
WHERE {conditions} ORDER BY q.turn LIMIT :limit

-- name: index_behind
SELECT s.uid, s.revision, coalesce(i.revision, 0), s.size - coalesce(i.size, 0) FROM {queued_streams}
WHERE {conditions} LIMIT :limit

-- name: index_backlog
SELECT count(*), (SELECT now FROM index_clock) - min(since) FROM index_queue

-- name: index_control
SELECT holder, held_until - now, recipe FROM index_control, index_clock

-- name: index_take_lease
UPDATE index_control SET holder = :holder, held_until = :length + (SELECT now FROM index_clock)
WHERE holder = :holder OR held_until - (SELECT now FROM index_clock) NOT BETWEEN 0 AND 2 * :length

-- name: index_give_up_lease
UPDATE index_control SET held_until = 0 WHERE holder = :holder

-- name: index_set_recipe
UPDATE index_control SET recipe = :recipe

-- name: index_stream_keys
SELECT tenant, api, id FROM streams WHERE (tenant, api, id) > (:tenant, :api, :id)
ORDER BY tenant, api, id LIMIT :limit

-- name: index_state
SELECT i.token, i.revision, EXISTS (SELECT 1 FROM index_queue WHERE tenant = s.tenant AND stream = s.uid), s.revision
FROM streams AS s LEFT JOIN indexed_streams AS i ON i.tenant = s.tenant AND i.stream = s.uid
WHERE s.tenant = :tenant AND s.api = :api AND s.id = :id AND s.uid = :stream

-- name: index_set_heads
INSERT INTO indexed_streams (tenant, stream, token, revision, size) VALUES {rows}
ON CONFLICT (tenant, stream) DO UPDATE SET token = excluded.token, revision = excluded.revision, size = excluded.size

-- name: index_set_tokens
INSERT INTO indexed_streams (tenant, stream, token, revision, size) VALUES {rows}
ON CONFLICT (tenant, stream) DO UPDATE SET token = excluded.token

-- name: index_parts
SELECT part FROM recordings WHERE tenant = :tenant AND stream = :stream

-- name: index_orphans
SELECT stream FROM {table} WHERE tenant = :tenant AND stream <> 0 EXCEPT SELECT uid FROM streams WHERE tenant = :tenant

-- name: index_step_numbers
SELECT number FROM recording_steps WHERE stream = :stream

-- name: index_score_keys
SELECT key FROM recording_scores WHERE tenant = :tenant AND stream = :stream

-- name: index_orphans_of_all
SELECT stream FROM {table} EXCEPT SELECT uid FROM streams

-- name: index_summary
SELECT summary FROM recordings WHERE tenant = :tenant AND stream = :stream AND part = :part
