-- The index's queries in SQLite's dialect. CROSS JOIN fixes the order of a join.

-- name: index_triples
-- Without the casts, `(a, b, c) IN (...)` would use only the first column of an index.
SELECT CAST(json_extract(value, '$[0]') AS TEXT) AS tenant, CAST(json_extract(value, '$[1]') AS INTEGER) AS stream,
    CAST(json_extract(value, '$[2]') AS INTEGER) AS third
FROM json_each(:triples)

-- name: index_numbers
SELECT value FROM json_each(:numbers)

-- name: index_queued_streams
index_queue AS q CROSS JOIN (SELECT {stream_columns} FROM streams) AS s ON s.uid = q.stream
LEFT JOIN indexed_streams AS i ON i.tenant = q.tenant AND i.stream = q.stream

-- name: index_enqueue
INSERT OR IGNORE INTO index_queue
SELECT s.uid, s.tenant, s.api, s.id, now, (1 << 62) - s.created_at
FROM index_clock, json_each(:keys) AS k CROSS JOIN streams AS s
ON s.tenant = json_extract(k.value, '$[0]') AND s.api = json_extract(k.value, '$[1]')
    AND s.id = json_extract(k.value, '$[2]')

-- name: index_lock_queued
SELECT stream FROM index_queue WHERE stream IN (SELECT stream FROM ({triples}))

-- name: index_dequeue
DELETE FROM index_queue WHERE stream IN (
    SELECT s.uid FROM ({triples}) AS t CROSS JOIN streams AS s ON s.uid = t.stream AND s.revision = t.third
)

-- name: index_matches
(
    SELECT coalesce(l.stream, p.stream) AS stream, coalesce(l.part, p.part) AS part, coalesce(l.key, p.key) AS key
    FROM passage_words CROSS JOIN passages AS p ON p.number = passage_words.rowid
    LEFT JOIN passage_links AS l ON p.stream = 0 AND l.number = p.number
    WHERE passage_words MATCH :match_{number} AND +p.tenant = :tenant LIMIT {at_most}
) AS p

-- name: index_current_summaries
SELECT r.stream, r.summary FROM ({triples}) AS t
CROSS JOIN indexed_streams AS i ON i.tenant = t.tenant AND i.stream = t.stream AND i.revision = t.third
CROSS JOIN recordings AS r ON r.tenant = t.tenant AND r.stream = t.stream AND r.part IN (0, 1) AND r.is_whole

-- name: index_open_vocabulary
CREATE VIRTUAL TABLE IF NOT EXISTS temp.indexed_words USING fts5vocab (main, passage_words, row)

-- name: index_word_counts
-- The characters of all indexed words, and of all stored ones. FTS5's own check would lock out appends while it ran.
SELECT (SELECT total(cnt * length(term)) FROM temp.indexed_words),
    (SELECT total(length(replace(replace(words, ' ', ''), '|', ''))) FROM tagged_passages)

-- name: index_rebuild_words
INSERT INTO passage_words (passage_words) VALUES ('rebuild')

-- name: on_compact_index
-- FTS5 only marks a word as deleted, and keeps it in older segments until they are merged.
INSERT INTO passage_words (passage_words) VALUES ('rebuild')

-- name: index_join_stream
CROSS JOIN (SELECT {stream_columns} FROM streams) AS s ON s.uid = r.stream

-- name: index_tokens
SELECT stream, token FROM indexed_streams WHERE (tenant, stream) IN (SELECT tenant, stream FROM ({triples}) AS t)

-- name: index_requeue
-- The stream grew while it was indexed. What is missing came after the indexer read its head.
UPDATE index_queue SET since = now - :age, turn = now FROM index_clock
WHERE (tenant, stream) IN (SELECT tenant, stream FROM ({triples}) AS t)

-- name: index_delete_numbered
DELETE FROM {table} WHERE ({stream_key}, {column}) IN (SELECT {stream_key}, third FROM ({triples}))

-- name: index_insert_passages
INSERT INTO new_passages (tenant, stream, key, part, texts, words) VALUES {rows}

-- name: index_passages_of
SELECT key, part, texts, NULL, NULL, NULL FROM passages WHERE tenant = :tenant AND stream = :stream
UNION ALL SELECT l.key, l.part, p.texts, l.sequence, l.kind, NULL FROM passage_links AS l
LEFT JOIN passages AS p ON p.number = l.number AND p.tenant = :tenant AND p.stream = 0 WHERE l.stream = :stream

-- name: index_join
CROSS JOIN {table} AS {alias} ON {condition}

-- name: index_left_join
LEFT JOIN {table} AS {alias} ON {condition}

-- name: index_all_durations
group_concat(nullif(r.duration, -1))

-- name: index_forget_words
INSERT INTO passage_words (passage_words, rowid, words)
SELECT 'delete', number, words FROM tagged_passages WHERE (tenant, stream, key) IN ({triples}) ORDER BY number

-- name: on_delete_words
INSERT INTO passage_words (passage_words, rowid, words)
SELECT 'delete', number, words FROM tagged_passages WHERE tenant = :tenant AND stream = :stream ORDER BY number

-- name: index_all_scores
CAST(group_concat(shown) AS BLOB)

-- name: index_pick_passages
SELECT p.stream, p.key, p.part, p.texts, NULL, NULL FROM ({triples}) AS t
CROSS JOIN passages AS p ON p.tenant = t.tenant AND p.stream = t.stream AND p.{column} = t.third
UNION ALL SELECT l.stream, l.key, l.part, p.texts, l.sequence, l.kind FROM ({triples}) AS t
CROSS JOIN passage_links AS l ON l.stream = t.stream AND l.{column} = t.third
CROSS JOIN passages AS p ON p.number = l.number AND p.tenant = t.tenant LIMIT :limit

-- name: index_bundles_of
{index_passages_of}

-- name: index_shared_texts
SELECT p.tenant, p.key, p.number, p.texts, NULL FROM ({triples}) AS t
CROSS JOIN passages AS p ON p.tenant = t.tenant AND p.stream = t.stream AND p.key = t.third

-- name: index_insert_links
-- The first column is the tenant, which a text's number implies here.
INSERT INTO passage_links (stream, part, key, sequence, kind, number)
SELECT column2, column3, column4, column5, column6, column7 FROM (VALUES {rows})

-- name: index_mend_1_forget
INSERT INTO passage_words (passage_words, rowid, words) SELECT 'delete', number, words FROM tagged_passages
WHERE number = :number

-- name: index_mend_2_text
UPDATE passages SET texts = :texts WHERE number = :number

-- name: index_mend_3_remember
INSERT INTO passage_words (rowid, words) SELECT number, words FROM tagged_passages WHERE number = :number

-- name: index_has_unlinked
SELECT 1 FROM unlinked_texts LIMIT 1

-- name: index_sweep_1_keep
DELETE FROM unlinked_texts WHERE EXISTS (SELECT 1 FROM passage_links WHERE number = unlinked_texts.number)

-- name: index_sweep_2_words
INSERT INTO passage_words (passage_words, rowid, words)
SELECT 'delete', number, words FROM tagged_passages WHERE number IN unlinked_texts AND stream = 0 ORDER BY number

-- name: index_sweep_3_texts
DELETE FROM passages WHERE number IN unlinked_texts AND stream = 0

-- name: index_sweep_4_end
DELETE FROM unlinked_texts

-- name: on_delete_words_0_links
DELETE FROM passage_links WHERE stream = :stream

-- name: on_delete_words_1_keep
{index_sweep_1_keep}

-- name: on_delete_words_2_words
{index_sweep_2_words}

-- name: on_delete_words_3_texts
{index_sweep_3_texts}

-- name: on_delete_words_4_end
{index_sweep_4_end}
