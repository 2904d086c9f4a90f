-- What the versions of one file last said of each period, whether or not it passed validation.
SELECT start, hours, value, unit, line
FROM (
    SELECT start, hours, value, unit, line, batch_id, true AS passed FROM revisions WHERE superseded_by_batch_id IS NULL
    UNION ALL
    SELECT start, hours, value, unit, line, batch_id, false FROM quarantine
)
WHERE list_contains($batch_ids::BIGINT[], batch_id)
QUALIFY row_number() OVER (PARTITION BY start ORDER BY passed DESC, batch_id DESC) = 1
ORDER BY start;
