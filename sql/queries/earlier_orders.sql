-- The study's orders for a day, the one that stands first. A study that has gone since it placed one, and
-- that did not run beside this one, may be this one under its old name.
SELECT name, run_id, withdrawn_at IS NOT NULL AS is_withdrawn
FROM orders
WHERE delivery_day = $delivery_day AND (
    name = $name
    OR (NOT list_contains($bids::VARCHAR[], name) AND run_id NOT IN (SELECT run_id FROM study_runs WHERE name = $name))
)
ORDER BY is_withdrawn, run_id DESC;
