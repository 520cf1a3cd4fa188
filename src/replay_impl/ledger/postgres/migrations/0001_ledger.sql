-- The tenant comes first in every key, so that the tables can be partitioned or sharded by it.
CREATE TABLE ledger_format (version integer NOT NULL);
INSERT INTO ledger_format VALUES (0);

-- An append rewrites its stream's row and no indexed column; the free space keeps that within the page.
CREATE TABLE streams (
    tenant uuid NOT NULL,
    api text COLLATE "C" NOT NULL,
    id text COLLATE "C" NOT NULL,
    uid bigint NOT NULL,
    revision bigint NOT NULL,
    sequence bigint NOT NULL,
    hash text NOT NULL,
    size bigint NOT NULL,
    created_at bigint NOT NULL,
    updated_at bigint NOT NULL,
    status text COLLATE "C" NOT NULL,
    closed boolean NOT NULL,
    owner text COLLATE "C",
    label text COLLATE "C",
    sort_time bigint NOT NULL,
    attributes bytea NOT NULL,
    PRIMARY KEY (tenant, api, id)
) WITH (fillfactor = 80);
CREATE INDEX streams_by_creation ON streams (tenant, created_at, api, id);
CREATE INDEX streams_by_api ON streams (tenant, api, created_at, id);
CREATE INDEX streams_by_time ON streams (tenant, api, sort_time, id);
CREATE INDEX streams_by_status ON streams (tenant, api, status, sort_time, id);
CREATE INDEX streams_by_label ON streams (tenant, api, label, sort_time, id) WHERE label IS NOT NULL;
CREATE INDEX streams_by_owner ON streams (tenant, api, owner, sort_time, id) WHERE owner IS NOT NULL;

-- `position` is the size of the stream before the event; it lets a read stop at a byte budget.
CREATE TABLE events (
    tenant uuid NOT NULL,
    stream bigint NOT NULL,
    sequence bigint NOT NULL,
    position bigint NOT NULL,
    recorded_at bigint NOT NULL,
    hash text NOT NULL,
    data bytea NOT NULL,
    PRIMARY KEY (tenant, stream, sequence)
);

CREATE TABLE marks (
    tenant uuid NOT NULL,
    stream bigint NOT NULL,
    name text COLLATE "C" NOT NULL,
    sequence bigint NOT NULL,
    value text NOT NULL,
    PRIMARY KEY (tenant, stream, name, sequence)
);

CREATE TABLE stream_counts (
    tenant uuid NOT NULL,
    api text COLLATE "C" NOT NULL,
    status text COLLATE "C" NOT NULL,
    shard integer NOT NULL,
    streams bigint NOT NULL,
    PRIMARY KEY (tenant, api, status, shard)
) WITH (fillfactor = 50);

CREATE TABLE receipts (
    tenant uuid NOT NULL,
    api text COLLATE "C" NOT NULL,
    scope text COLLATE "C" NOT NULL,
    key text COLLATE "C" NOT NULL,
    fingerprint text NOT NULL,
    created_at bigint NOT NULL,
    answer bytea NOT NULL,
    PRIMARY KEY (tenant, api, scope, key)
);

CREATE TABLE tombstones (
    tenant uuid NOT NULL,
    api text COLLATE "C" NOT NULL,
    id text COLLATE "C" NOT NULL,
    uid bigint NOT NULL,
    deleted_by text NOT NULL,
    deleted_at bigint NOT NULL,
    sequence bigint NOT NULL,
    hash text NOT NULL,
    PRIMARY KEY (tenant, api, id, uid)
);
