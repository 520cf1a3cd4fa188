-- SQLite's dialect.

-- name: closed
is_closed

-- name: lock_streams
SELECT {stream_columns} FROM streams WHERE uid IN (
    SELECT uid FROM json_each(:keys) AS k CROSS JOIN streams AS s
    ON s.tenant = json_extract(k.value, '$[0]') AND s.api = json_extract(k.value, '$[1]')
        AND s.id = json_extract(k.value, '$[2]')
)

-- name: join_streams
SELECT json_group_array(json_array(
    tenant, api, id, uid, revision, sequence, hash, size, created_at, updated_at,
    status, {closed}, owner, label, sort_time, CAST(attributes AS TEXT)
)) FROM ({lock_streams})

-- name: get_heads
SELECT s.uid, s.revision FROM json_each(:keys) AS k CROSS JOIN streams AS s
ON s.tenant = json_extract(k.value, '$[0]') AND s.api = json_extract(k.value, '$[1]')
    AND s.id = json_extract(k.value, '$[2]')

-- name: advance_heads
UPDATE streams
SET revision = column4, sequence = column5, hash = column6, size = column7, updated_at = column8, attributes = column9
FROM (VALUES {rows}) WHERE tenant = column1 AND api = column2 AND id = column3

-- name: get_receipts
SELECT r.tenant, r.api, r.scope, r.key, r.fingerprint, r.answer FROM json_each(:keys) AS k CROSS JOIN receipts AS r
ON r.tenant = json_extract(k.value, '$[0]') AND r.api = json_extract(k.value, '$[1]')
    AND r.scope = json_extract(k.value, '$[2]') AND r.key = json_extract(k.value, '$[3]')

-- name: latest_marks
SELECT m.name, m.sequence, m.value FROM json_each(:names) AS n CROSS JOIN marks AS m
ON m.tenant = :tenant AND m.stream = :stream AND m.name = n.value AND m.sequence = (
    SELECT max(sequence) FROM marks WHERE tenant = :tenant AND stream = :stream AND name = n.value
)
