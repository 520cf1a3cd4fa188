-- All of this is derived, so it is made anew from the events.
DROP TRIGGER unindex_stream;
DROP TRIGGER index_new_passage;
DROP TRIGGER unindex_passage;
DROP TABLE passage_words;
DROP VIEW tagged_passages;
DROP TABLE passages;
DROP TABLE recording_models;
DROP TABLE recording_labels;
DROP TABLE recordings;
DELETE FROM indexed_streams;
UPDATE index_control SET recipe = '';
INSERT OR IGNORE INTO index_queue (stream, tenant, api, id, since, turn)
SELECT uid, tenant, api, id, now, (1 << 62) - created_at FROM streams, index_clock;

-- Parts from 1 on are a stream's runs, and part 0 adds them up. A stream without runs has only part 1.
-- Amounts are floats so that no sum overflows, and an unknown cost or duration is -1.
-- `target` is the digest by which scores name the recording. Its steps have the numbers from `first_step` to `last_step`.
CREATE TABLE recordings (
    tenant TEXT NOT NULL,
    stream INTEGER NOT NULL,
    part INTEGER NOT NULL,
    is_whole INTEGER NOT NULL,
    api TEXT NOT NULL,
    id TEXT NOT NULL,
    owner TEXT,
    status TEXT NOT NULL,
    started INTEGER NOT NULL,
    duration INTEGER NOT NULL,
    tokens_in REAL NOT NULL,
    tokens_out REAL NOT NULL,
    tokens REAL NOT NULL,
    cost REAL NOT NULL,
    estimate REAL NOT NULL,
    unpriced INTEGER NOT NULL,
    target INTEGER NOT NULL,
    run TEXT,
    first_step INTEGER NOT NULL,
    last_step INTEGER NOT NULL,
    summary BLOB NOT NULL,
    UNIQUE (tenant, stream, part)
);
CREATE INDEX recordings_by_start ON recordings (tenant, started, stream, part);
CREATE INDEX recordings_by_api ON recordings (tenant, api, started, stream, part);
CREATE INDEX recordings_by_status ON recordings (tenant, status, started, stream, part);
CREATE INDEX recordings_by_cost ON recordings (tenant, cost, stream, part);
CREATE INDEX recordings_by_duration ON recordings (tenant, duration, stream, part);
CREATE INDEX recordings_by_target ON recordings (target);

-- The next three tables have many small rows, so they leave out the tenant. Every query reaches them with a row of `recordings`.

-- What the list filters and groups by. `label` is a digest of the tenant, the name and the value.
CREATE TABLE recording_labels (
    stream INTEGER NOT NULL,
    part INTEGER NOT NULL,
    label INTEGER NOT NULL,
    started INTEGER NOT NULL,
    name TEXT,
    value TEXT,
    PRIMARY KEY (stream, part, label)
) WITHOUT ROWID;
CREATE INDEX recording_labels_by_label ON recording_labels (label, started, stream, part);

CREATE TABLE recording_models (
    stream INTEGER NOT NULL,
    part INTEGER NOT NULL,
    model TEXT NOT NULL,
    calls INTEGER NOT NULL,
    tokens_in REAL NOT NULL,
    tokens_out REAL NOT NULL,
    tokens REAL NOT NULL,
    cost REAL NOT NULL,
    estimate REAL NOT NULL,
    unpriced INTEGER NOT NULL,
    PRIMARY KEY (stream, part, model)
) WITHOUT ROWID;

CREATE TABLE recording_steps (
    stream INTEGER NOT NULL,
    number INTEGER NOT NULL,
    sequence INTEGER NOT NULL,
    kind TEXT NOT NULL,
    name TEXT NOT NULL,
    status TEXT NOT NULL,
    started INTEGER NOT NULL,
    duration INTEGER,
    model TEXT,
    tokens_in REAL,
    tokens_out REAL,
    cost REAL,
    estimate REAL,
    error TEXT,
    previous INTEGER NOT NULL,
    PRIMARY KEY (stream, number)
) WITHOUT ROWID;

-- Current scores. `stream` holds their events, and `target` names the recording that they are about.
CREATE TABLE recording_scores (
    tenant TEXT NOT NULL,
    stream INTEGER NOT NULL,
    key INTEGER NOT NULL,
    target INTEGER NOT NULL,
    run TEXT,
    name TEXT NOT NULL,
    label TEXT,
    value TEXT,
    created INTEGER NOT NULL,
    shown BLOB NOT NULL,
    UNIQUE (tenant, stream, key)
);
CREATE INDEX recording_scores_by_target ON recording_scores (target, created);
CREATE INDEX recording_scores_by_name ON recording_scores (tenant, name, label, value, target);

-- Texts in compressed bundles, which ledger/index/_bundles.py describes. No number is used twice, so words
-- that a damaged row left behind in the word index never come to stand for another row.
CREATE TABLE passages (
    number INTEGER PRIMARY KEY AUTOINCREMENT,
    tenant TEXT NOT NULL,
    stream INTEGER NOT NULL,
    key INTEGER NOT NULL,
    part INTEGER NOT NULL,
    texts BLOB NOT NULL,
    UNIQUE (tenant, stream, key)
);
CREATE INDEX passages_by_part ON passages (stream, part);

-- A recording's passages whose text is a row of `passages` that others share: see ledger/index/_shared_texts.py.
CREATE TABLE passage_links (
    stream INTEGER NOT NULL,
    part INTEGER NOT NULL,
    key INTEGER NOT NULL,
    sequence INTEGER NOT NULL,
    kind TEXT NOT NULL,
    number INTEGER NOT NULL,
    PRIMARY KEY (stream, part, key)
) WITHOUT ROWID;
CREATE INDEX passage_links_by_text ON passage_links (number);

-- Shared texts that may have lost their last link. The transaction that fills it empties it.
CREATE TABLE unlinked_texts (number INTEGER PRIMARY KEY);

CREATE TRIGGER note_unlinked_text AFTER DELETE ON passage_links BEGIN
    INSERT OR IGNORE INTO unlinked_texts VALUES (old.number);
END;

-- Each word starts with the end of its tenant's id, so that a search does not read other tenants' matches.
-- Only Replay's connections have `words_in`. No trigger uses it, so that other programs can still edit the file.
CREATE VIEW tagged_passages AS
SELECT number, tenant, stream, key, substr(tenant, -4) || replace(words_in(texts), ' ', ' ' || substr(tenant, -4)) AS words
FROM passages;

CREATE VIRTUAL TABLE passage_words USING fts5 (
    words, content = tagged_passages, content_rowid = number, tokenize = ascii, columnsize = 0
);

-- The indexer has the words at hand, and gives them here.
CREATE VIEW new_passages AS SELECT tenant, stream, key, part, texts, '' AS words FROM passages WHERE false;

CREATE TRIGGER index_new_passages INSTEAD OF INSERT ON new_passages BEGIN
    INSERT INTO passages (tenant, stream, key, part, texts) VALUES (new.tenant, new.stream, new.key, new.part, new.texts);
    INSERT INTO passage_words (rowid, words)
    VALUES (last_insert_rowid(), substr(new.tenant, -4) || replace(new.words, ' ', ' ' || substr(new.tenant, -4)));
END;

CREATE TRIGGER unindex_stream AFTER DELETE ON streams BEGIN
    DELETE FROM index_queue WHERE stream = old.uid;
    DELETE FROM indexed_streams WHERE tenant = old.tenant AND stream = old.uid;
    DELETE FROM recordings WHERE tenant = old.tenant AND stream = old.uid;
    DELETE FROM recording_labels WHERE stream = old.uid;
    DELETE FROM recording_models WHERE stream = old.uid;
    DELETE FROM recording_steps WHERE stream = old.uid;
    DELETE FROM recording_scores WHERE tenant = old.tenant AND stream = old.uid;
    DELETE FROM passage_links WHERE stream = old.uid;
    DELETE FROM passages WHERE tenant = old.tenant AND stream = old.uid;
END;
