-- The queue of the index. `{queue_tenant}` is the tenant as the dialect's index of the queue has it.

-- name: queue_is_free
-- A claim that ends too far ahead was made before the clock was set back.
(holder = :holder OR held_until - (SELECT now FROM index_clock) NOT BETWEEN 0 AND 2 * :length)

-- name: queue_waiting
SELECT s.*, i.token FROM {queued_streams}
WHERE {conditions} ORDER BY {queue_tenant}, q.turn LIMIT :limit

-- name: queue_release
UPDATE index_queue SET held_until = 0 WHERE holder = :holder
