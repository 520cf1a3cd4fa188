CREATE TABLE ledger_format (version INTEGER NOT NULL);
INSERT INTO ledger_format VALUES (0);

CREATE TABLE streams (
    uid INTEGER PRIMARY KEY,
    tenant TEXT NOT NULL,
    api TEXT NOT NULL,
    id TEXT NOT NULL,
    revision INTEGER NOT NULL,
    sequence INTEGER NOT NULL,
    hash TEXT NOT NULL,
    size INTEGER NOT NULL,
    created_at INTEGER NOT NULL,
    updated_at INTEGER NOT NULL,
    status TEXT NOT NULL,
    closed INTEGER NOT NULL,
    owner TEXT,
    label TEXT,
    sort_time INTEGER NOT NULL,
    attributes BLOB NOT NULL,
    UNIQUE (tenant, api, id)
);
CREATE INDEX streams_by_creation ON streams (tenant, created_at, api, id);
CREATE INDEX streams_by_api ON streams (tenant, api, created_at, id);
CREATE INDEX streams_by_time ON streams (tenant, api, sort_time, id);
CREATE INDEX streams_by_status ON streams (tenant, api, status, sort_time, id);
CREATE INDEX streams_by_label ON streams (tenant, api, label, sort_time, id) WHERE label IS NOT NULL;
CREATE INDEX streams_by_owner ON streams (tenant, api, owner, sort_time, id) WHERE owner IS NOT NULL;

-- `position` is the size of the stream before the event; it lets a read stop at a byte budget.
CREATE TABLE events (
    stream INTEGER NOT NULL,
    sequence INTEGER NOT NULL,
    position INTEGER NOT NULL,
    recorded_at INTEGER NOT NULL,
    hash TEXT NOT NULL,
    data BLOB NOT NULL,
    UNIQUE (stream, sequence)
);

CREATE TABLE marks (
    tenant TEXT NOT NULL,
    stream INTEGER NOT NULL,
    name TEXT NOT NULL,
    sequence INTEGER NOT NULL,
    value TEXT NOT NULL,
    PRIMARY KEY (tenant, stream, name, sequence)
) WITHOUT ROWID;

CREATE TABLE stream_counts (
    tenant TEXT NOT NULL,
    api TEXT NOT NULL,
    status TEXT NOT NULL,
    shard INTEGER NOT NULL,
    streams INTEGER NOT NULL,
    PRIMARY KEY (tenant, api, status, shard)
) WITHOUT ROWID;

CREATE TABLE receipts (
    tenant TEXT NOT NULL,
    api TEXT NOT NULL,
    scope TEXT NOT NULL,
    key TEXT NOT NULL,
    fingerprint TEXT NOT NULL,
    created_at INTEGER NOT NULL,
    answer BLOB NOT NULL,
    PRIMARY KEY (tenant, api, scope, key)
);

CREATE TABLE tombstones (
    tenant TEXT NOT NULL,
    api TEXT NOT NULL,
    id TEXT NOT NULL,
    uid INTEGER NOT NULL,
    deleted_by TEXT NOT NULL,
    deleted_at INTEGER NOT NULL,
    sequence INTEGER NOT NULL,
    hash TEXT NOT NULL,
    PRIMARY KEY (tenant, api, id, uid)
);
