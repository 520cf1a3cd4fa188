-- PostgreSQL's dialect. A lateral join with a limit looks each key up in its index, in the order given.

-- name: closed
is_closed

-- name: begin
-- Set for each transaction, since a pooler may lend another connection next time.
BEGIN ISOLATION LEVEL READ COMMITTED;
SET LOCAL lock_timeout = {milliseconds};
SET LOCAL idle_in_transaction_session_timeout = '30s';
SELECT set_config('synchronous_commit', 'on', true) WHERE current_setting('synchronous_commit') = 'off'

-- name: lock_streams
SELECT s.* FROM json_array_elements(:keys::json) AS k, LATERAL (
    SELECT {stream_columns} FROM streams
    WHERE tenant = (k ->> 0)::uuid AND api = k ->> 1 AND id = k ->> 2 LIMIT 1 FOR UPDATE
) AS s

-- name: get_heads
SELECT s.* FROM json_array_elements(:keys::json) AS k, LATERAL (
    SELECT uid, revision FROM streams
    WHERE tenant = (k ->> 0)::uuid AND api = k ->> 1 AND id = k ->> 2 LIMIT 1
) AS s

-- name: advance_heads
UPDATE streams
SET revision = column4, sequence = column5, hash = column6, size = column7, updated_at = column8, attributes = column9
FROM (VALUES {rows}) AS heads WHERE tenant = column1::uuid AND api = column2 AND id = column3

-- name: get_receipts
SELECT r.* FROM json_array_elements(:keys::json) AS k, LATERAL (
    SELECT tenant, api, scope, key, fingerprint, answer FROM receipts
    WHERE tenant = (k ->> 0)::uuid AND api = k ->> 1 AND scope = k ->> 2 AND key = k ->> 3 LIMIT 1
) AS r

-- name: latest_marks
SELECT m.* FROM json_array_elements_text(:names::json) AS wanted, LATERAL (
    SELECT name, sequence, value FROM marks
    WHERE tenant = :tenant AND stream = :stream AND name = wanted.value ORDER BY sequence DESC LIMIT 1
) AS m

-- name: lock_migrations
SELECT pg_advisory_xact_lock(hashtext('replay ledger migrations'))

-- name: has_ledger
SELECT 1 FROM pg_tables WHERE schemaname = current_schema() AND tablename = 'ledger_format'

-- name: commit_and_notify
-- A full queue of notifications must not fail an append. Readers poll instead.
COMMIT; SELECT pg_notify('{channel}', '{payload}') WHERE pg_notification_queue_usage() < 0.9
