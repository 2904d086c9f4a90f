-- Each name's newest result first. This must also run on a warehouse of an older format.
SELECT name, run_id, case_toml, tree_id, timezone, synthetic
FROM study_runs
JOIN runs USING (run_id)
LEFT JOIN (SELECT run_id, name, true AS is_latest FROM latest_study_runs) USING (run_id, name)
WHERE case_toml IS NOT NULL
ORDER BY is_latest NULLS LAST, objective_eur IS NOT NULL DESC, as_of DESC, run_id DESC;
