-- Each name's newest result and newest attempt stay whole, however old they are.
DELETE FROM trees
WHERE tree_id NOT IN (
    SELECT tree_id FROM study_runs JOIN runs USING (run_id)
    WHERE tree_id IS NOT NULL
    QUALIFY as_of >= $since
        OR row_number() OVER (PARTITION BY name, is_what_if, objective_eur IS NULL ORDER BY as_of DESC, run_id DESC) = 1
);
