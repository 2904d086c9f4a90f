SELECT as_of, run_id, withdrawn_at IS NOT NULL AS is_withdrawn
FROM study_runs JOIN runs USING (run_id) LEFT JOIN orders USING (run_id, name)
WHERE name = $name AND objective_eur IS NOT NULL AND NOT is_what_if AND as_of < $as_of AND as_of >= $as_of - 14
QUALIFY run_id = max(run_id) OVER (PARTITION BY as_of)
ORDER BY as_of;
