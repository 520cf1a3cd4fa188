-- All of this is derived, so it is made anew from the events. SQLite's script of this name describes the tables.
DROP FUNCTION passages_with;
DROP TABLE passages, recording_models, recording_labels, recordings;
DELETE FROM indexed_streams;
UPDATE index_control SET recipe = '';
INSERT INTO index_queue (stream, tenant, api, id, since, turn)
SELECT uid, tenant, api, id, now, (1::bigint << 62) - created_at FROM streams, index_clock ON CONFLICT DO NOTHING;

CREATE TABLE recordings (
    tenant uuid NOT NULL,
    stream bigint NOT NULL,
    part bigint NOT NULL,
    is_whole boolean NOT NULL,
    api text COLLATE "C" NOT NULL,
    id text COLLATE "C" NOT NULL,
    owner text COLLATE "C",
    status text COLLATE "C" NOT NULL,
    started bigint NOT NULL,
    duration bigint NOT NULL,
    tokens_in double precision NOT NULL,
    tokens_out double precision NOT NULL,
    tokens double precision NOT NULL,
    cost double precision NOT NULL,
    estimate double precision NOT NULL,
    unpriced bigint NOT NULL,
    target bigint NOT NULL,
    run text COLLATE "C",
    first_step bigint NOT NULL,
    last_step bigint NOT NULL,
    summary bytea NOT NULL,
    PRIMARY KEY (tenant, stream, part)
);
-- Partial, like those of `streams`, so that no lookup by key takes them. Every row meets the condition.
CREATE INDEX recordings_by_start ON recordings (tenant, started, stream, part) WHERE target >= 0;
CREATE INDEX recordings_by_api ON recordings (tenant, api, started, stream, part) WHERE target >= 0;
CREATE INDEX recordings_by_status ON recordings (tenant, status, started, stream, part) WHERE target >= 0;
CREATE INDEX recordings_by_cost ON recordings (tenant, cost, stream, part) WHERE target >= 0;
CREATE INDEX recordings_by_duration ON recordings (tenant, duration, stream, part) WHERE target >= 0;
CREATE INDEX recordings_by_target ON recordings (target);

CREATE TABLE recording_labels (
    stream bigint NOT NULL,
    part bigint NOT NULL,
    label bigint NOT NULL,
    started bigint NOT NULL,
    name text COLLATE "C",
    value text COLLATE "C",
    PRIMARY KEY (label, started, stream, part)
);
-- Without the label, a row's entries are equal, and PostgreSQL stores them as one.
CREATE INDEX recording_labels_by_row ON recording_labels (stream, part);

CREATE TABLE recording_models (
    stream bigint NOT NULL,
    part bigint NOT NULL,
    model text COLLATE "C" NOT NULL,
    calls bigint NOT NULL,
    tokens_in double precision NOT NULL,
    tokens_out double precision NOT NULL,
    tokens double precision NOT NULL,
    cost double precision NOT NULL,
    estimate double precision NOT NULL,
    unpriced bigint NOT NULL,
    PRIMARY KEY (stream, part, model)
);

CREATE TABLE recording_steps (
    stream bigint NOT NULL,
    number bigint NOT NULL,
    sequence bigint NOT NULL,
    kind text COLLATE "C" NOT NULL,
    name text COLLATE "C" NOT NULL,
    status text COLLATE "C" NOT NULL,
    started bigint NOT NULL,
    duration bigint,
    model text COLLATE "C",
    tokens_in double precision,
    tokens_out double precision,
    cost double precision,
    estimate double precision,
    error text,
    previous bigint NOT NULL,
    PRIMARY KEY (stream, number)
);

CREATE TABLE recording_scores (
    tenant uuid NOT NULL,
    stream bigint NOT NULL,
    key bigint NOT NULL,
    target bigint NOT NULL,
    run text COLLATE "C",
    name text COLLATE "C" NOT NULL,
    label text COLLATE "C",
    value text COLLATE "C",
    created bigint NOT NULL,
    shown bytea NOT NULL,
    PRIMARY KEY (tenant, stream, key)
);
CREATE INDEX recording_scores_by_target ON recording_scores (target, created);
CREATE INDEX recording_scores_by_name ON recording_scores (tenant, name, label, value, target) WHERE target >= 0;

-- PostgreSQL cannot unpack `texts`, so it keeps their words too, with one space between them.
CREATE TABLE passages (
    tenant uuid NOT NULL,
    stream bigint NOT NULL,
    key bigint NOT NULL,
    part bigint NOT NULL,
    texts bytea NOT NULL,
    words text NOT NULL,
    PRIMARY KEY (tenant, stream, key)
);
CREATE INDEX passages_by_part ON passages (stream, part) WHERE stream <> 0;
ALTER TABLE passages ALTER COLUMN texts SET STORAGE EXTERNAL;

-- `number` is the key of the shared text.
CREATE TABLE passage_links (
    tenant uuid NOT NULL,
    stream bigint NOT NULL,
    part bigint NOT NULL,
    key bigint NOT NULL,
    sequence bigint NOT NULL,
    number bigint NOT NULL,
    kind text NOT NULL,
    PRIMARY KEY (stream, part, key)
);
CREATE INDEX passage_links_by_text ON passage_links (number, tenant);

-- Indexers share this lock while they add links. Once it is ours alone, no link to the text is unseen.
CREATE FUNCTION release_text() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    PERFORM pg_advisory_xact_lock(hashtext('replay texts'), hashtext(old.tenant::text));
    DELETE FROM passages WHERE tenant = old.tenant AND stream = 0 AND key = old.number
    AND NOT EXISTS (SELECT 1 FROM passage_links WHERE number = old.number AND tenant = old.tenant);
    RETURN NULL;
END
$$;
CREATE TRIGGER release_text AFTER DELETE ON passage_links FOR EACH ROW EXECUTE FUNCTION release_text();

-- Every search reads the whole list of pending entries, so it is kept short.
CREATE INDEX passage_words ON passages USING gin (tagged_words(tenant, words)) WITH (gin_pending_list_limit = 512);

-- The planner's statistics would keep samples of text that has been deleted.
ALTER INDEX passage_words ALTER COLUMN 1 SET STATISTICS 0;
ALTER TABLE passages ALTER COLUMN texts SET STATISTICS 0, ALTER COLUMN words SET STATISTICS 0;
ALTER TABLE recordings ALTER COLUMN summary SET STATISTICS 0, ALTER COLUMN run SET STATISTICS 0;
ALTER TABLE recording_labels ALTER COLUMN name SET STATISTICS 0, ALTER COLUMN value SET STATISTICS 0;
ALTER TABLE recording_models ALTER COLUMN model SET STATISTICS 0;
ALTER TABLE recording_steps
    ALTER COLUMN name SET STATISTICS 0, ALTER COLUMN model SET STATISTICS 0, ALTER COLUMN error SET STATISTICS 0;
ALTER TABLE recording_scores ALTER COLUMN run SET STATISTICS 0, ALTER COLUMN name SET STATISTICS 0,
    ALTER COLUMN label SET STATISTICS 0, ALTER COLUMN shown SET STATISTICS 0;

-- The index finds the passages with all the words, and `patterns` keeps those that have them in order.
-- It is a function for its settings: only a bitmap scan reads a GIN index, and connections turn those off.
CREATE FUNCTION passages_with(wanted tsquery, patterns text[], at_most bigint)
RETURNS TABLE (tenant uuid, stream bigint, part bigint, key bigint)
LANGUAGE sql STABLE ROWS 100 SET enable_bitmapscan = on SET enable_seqscan = off SET jit = off SET work_mem = '32MB' AS $$
    SELECT p.tenant, coalesce(l.stream, p.stream), coalesce(l.part, p.part), coalesce(l.key, p.key)
    FROM passages AS p LEFT JOIN LATERAL (
        SELECT stream, part, key FROM passage_links WHERE p.stream = 0 AND number = p.key AND tenant = p.tenant OFFSET 0
    ) AS l ON true
    WHERE tagged_words(tenant, words) @@ wanted AND (cardinality(patterns) = 0 OR ' ' || words || ' ' LIKE ALL (patterns))
    LIMIT at_most
$$;

-- The queue's row goes first: an indexer that is writing holds its lock, so its rows are deleted too.
CREATE OR REPLACE FUNCTION unindex_stream() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    DELETE FROM index_queue WHERE tenant = old.tenant AND stream = old.uid;
    DELETE FROM indexed_streams WHERE tenant = old.tenant AND stream = old.uid;
    DELETE FROM recordings WHERE tenant = old.tenant AND stream = old.uid;
    DELETE FROM recording_labels WHERE stream = old.uid;
    DELETE FROM recording_models WHERE stream = old.uid;
    DELETE FROM recording_steps WHERE stream = old.uid;
    DELETE FROM recording_scores WHERE tenant = old.tenant AND stream = old.uid;
    DELETE FROM passages WHERE tenant = old.tenant AND stream = old.uid;
    DELETE FROM passage_links WHERE stream = old.uid;
    RETURN NULL;
END
$$;
