-- The index's queries in PostgreSQL's dialect. A lateral join with a limit or an offset fixes the order of a join.
-- Writes find their rows by `ctid` for the same reason: with stale statistics, a join would read the whole table.

-- name: index_triples
SELECT (k ->> 0)::uuid AS tenant, (k ->> 1)::bigint AS stream, (k ->> 2)::bigint AS third
FROM json_array_elements(:triples::json) AS k

-- name: index_numbers
SELECT json_array_elements_text(:numbers::json)::bigint

-- name: index_queued_streams
index_queue AS q CROSS JOIN LATERAL (
    SELECT {stream_columns} FROM streams WHERE tenant = q.tenant AND api = q.api AND id = q.id AND uid = q.stream LIMIT 1
) AS s LEFT JOIN LATERAL (
    SELECT * FROM indexed_streams WHERE tenant = q.tenant AND stream = q.stream LIMIT 1
) AS i ON true

-- name: index_enqueue
-- The lock keeps a stream that is being deleted out of the queue. A row that is there already is locked and
-- not changed, so that an indexer which is finishing the stream cannot take it away.
INSERT INTO index_queue
SELECT s.uid, s.tenant, s.api, s.id, now, (1::bigint << 62) - s.created_at
FROM index_clock, json_array_elements(:keys::json) AS k, LATERAL (
    SELECT * FROM streams WHERE tenant = (k ->> 0)::uuid AND api = k ->> 1 AND id = k ->> 2 LIMIT 1 FOR KEY SHARE
) AS s
ON CONFLICT (tenant, stream) DO UPDATE SET turn = excluded.turn WHERE false

-- name: index_begin
-- A commit that a crash loses leaves its streams in the queue.
SELECT set_config('synchronous_commit', 'off', true)

-- name: index_lock_queued
-- An append does not wait for this lock, since its trigger leaves an existing row alone.
SELECT q.stream FROM ({triples}) AS t, LATERAL (
    SELECT stream FROM index_queue WHERE tenant = t.tenant AND stream = t.stream LIMIT 1 FOR UPDATE
) AS q

-- name: index_dequeue
-- A stream that is locked is being appended to, so it stays.
DELETE FROM index_queue WHERE ctid = ANY (ARRAY(
    SELECT q.ctid FROM ({triples}) AS t, LATERAL (
        SELECT ctid, api, id FROM index_queue WHERE tenant = t.tenant AND stream = t.stream LIMIT 1
    ) AS q, LATERAL (
        SELECT 1 FROM streams WHERE tenant = t.tenant AND api = q.api AND id = q.id AND revision = t.third
        LIMIT 1 FOR SHARE SKIP LOCKED
    ) AS s
))

-- name: index_requeue
-- The stream grew while it was indexed. What is missing came after the indexer read its head.
UPDATE index_queue SET since = now - :age, turn = now FROM index_clock WHERE index_queue.ctid = ANY (ARRAY(
    SELECT q.ctid FROM ({triples}) AS t, LATERAL (
        SELECT ctid FROM index_queue WHERE tenant = t.tenant AND stream = t.stream LIMIT 1
    ) AS q
))

-- name: index_tokens
SELECT i.* FROM ({triples}) AS t, LATERAL (
    SELECT stream, token FROM indexed_streams WHERE tenant = t.tenant AND stream = t.stream LIMIT 1
) AS i

-- name: index_delete_numbered
DELETE FROM {table} WHERE ctid = ANY (ARRAY(
    SELECT found.ctid FROM (SELECT tenant AS wanted_tenant, stream AS wanted, third FROM ({triples}) AS t) AS t, LATERAL (
        SELECT ctid FROM {table} WHERE {same_tenant} stream = wanted AND {column} = third OFFSET 0
    ) AS found
))

-- name: index_matches
passages_with(:match_{number}::tsquery, :patterns_{number}::text[], {at_most}) AS p WHERE p.tenant = :tenant

-- name: index_current_summaries
SELECT r.* FROM ({triples}) AS t, LATERAL (
    SELECT 1 FROM indexed_streams WHERE tenant = t.tenant AND stream = t.stream AND revision = t.third LIMIT 1
) AS i, LATERAL (
    SELECT stream, summary FROM recordings WHERE tenant = t.tenant AND stream = t.stream AND part <= 1 AND is_whole LIMIT 1
) AS r

-- name: index_join_stream
CROSS JOIN LATERAL (
    SELECT {stream_columns} FROM streams WHERE tenant = r.tenant AND api = r.api AND id = r.id AND uid = r.stream LIMIT 1
) AS s

-- name: index_insert_passages
-- Another indexer may just have stored a shared text.
INSERT INTO passages (tenant, stream, key, part, texts, words) VALUES {rows} ON CONFLICT DO NOTHING

-- name: index_linked_text
LATERAL (SELECT texts, words FROM passages WHERE tenant = l.tenant AND stream = 0 AND key = l.number OFFSET 0) AS p

-- name: index_passages_of
SELECT key, part, texts, NULL, NULL, words FROM passages WHERE tenant = :tenant AND stream = :stream
UNION ALL SELECT l.key, l.part, p.texts, l.sequence, l.kind, p.words FROM passage_links AS l
LEFT JOIN {index_linked_text} ON l.tenant = :tenant WHERE l.stream = :stream

-- name: index_join
CROSS JOIN LATERAL (SELECT * FROM {table} AS {alias} WHERE {condition} OFFSET 0) AS {alias}

-- name: index_left_join
LEFT JOIN LATERAL (SELECT * FROM {table} AS {alias} WHERE {condition} OFFSET 0) AS {alias} ON true

-- name: index_all_durations
string_agg(nullif(r.duration, -1)::text, ',')

-- name: index_all_scores
string_agg(shown, ',')

-- name: index_pick_passages
SELECT found.* FROM ({triples}) AS t, LATERAL (
    SELECT stream, key, part, texts, NULL::bigint, NULL::text FROM passages
    WHERE tenant = t.tenant AND stream = t.stream AND stream <> 0 AND {column} = t.third
    UNION ALL SELECT l.stream, l.key, l.part, p.texts, l.sequence, l.kind FROM passage_links AS l, {index_linked_text}
    WHERE l.tenant = t.tenant AND l.stream = t.stream AND l.{column} = t.third OFFSET 0
) AS found LIMIT :limit

-- name: index_bundles_of
SELECT key, part, texts, NULL, NULL, NULL FROM passages WHERE tenant = :tenant AND stream = :stream
UNION ALL SELECT l.key, l.part, p.texts, l.sequence, l.kind, NULL FROM passage_links AS l
LEFT JOIN {index_linked_text} ON l.tenant = :tenant WHERE l.stream = :stream

-- name: index_hold_texts
-- Until the commit, none of the tenant's shared texts goes: see `release_text` in the migration.
SELECT pg_advisory_xact_lock_shared(hashtext('replay texts'), hashtext(:tenant::uuid::text))

-- name: index_shared_texts
SELECT t.tenant::text, p.* FROM ({triples}) AS t, LATERAL (
    SELECT key, key, texts, words FROM passages WHERE tenant = t.tenant AND stream = t.stream AND key = t.third LIMIT 1
) AS p

-- name: index_mend_text
UPDATE passages SET texts = :texts, words = :words WHERE tenant = :tenant AND stream = 0 AND key = :number

-- name: index_insert_links
INSERT INTO passage_links (tenant, stream, part, key, sequence, kind, number) VALUES {rows}
