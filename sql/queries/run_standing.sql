-- For each configured study, its last attempt and its last result, of those that the run could know.
WITH attempts AS (
    SELECT study_runs.*, as_of, withdrawn_at IS NOT NULL AS is_withdrawn
    FROM study_runs JOIN runs USING (run_id) LEFT JOIN orders USING (run_id, name)
    WHERE run_id <= $run_id AND as_of <= $as_of AND study_runs.status <> 'skipped' AND NOT is_what_if
)
SELECT
    name,
    study,
    result.run_id,
    result.as_of,
    result.status,
    result.gap,
    result.results > 1 AS has_predecessor,
    result.summary,
    result.message,
    coalesce(raised.messages, []) AS alerts,
    coalesce(result.settings_hash <> tonight.settings_hash, false) AS has_other_settings,
    CASE WHEN attempt.objective_eur IS NULL OR attempt.is_withdrawn THEN attempt.as_of END AS failed_as_of,
    CASE WHEN attempt.objective_eur IS NULL THEN attempt.message END AS failure,
    coalesce(attempt.is_withdrawn, false) AS is_withdrawn,
    why_what_if,
    CASE WHEN tonight.is_what_if THEN coalesce(tonight.summary, tonight.message) END AS what_if,
    CASE WHEN tonight.status = 'skipped' THEN tonight.message END AS why_skipped
FROM (SELECT unnest($names::VARCHAR[]) AS name, unnest($kinds::VARCHAR[]) AS study)
LEFT JOIN (
    SELECT *, count(*) OVER (PARTITION BY name) AS results FROM attempts WHERE objective_eur IS NOT NULL
    QUALIFY row_number() OVER (PARTITION BY name, study ORDER BY as_of DESC, run_id DESC) = 1
) AS result USING (name, study)
LEFT JOIN (
    FROM attempts QUALIFY row_number() OVER (PARTITION BY name, study ORDER BY as_of DESC, run_id DESC) = 1
) AS attempt USING (name, study)
LEFT JOIN (
    SELECT run_id AS raised_by, name AS about, list(message ORDER BY rowid) AS messages FROM alerts GROUP BY ALL
) AS raised ON raised_by = attempt.run_id AND about = attempt.name
LEFT JOIN (FROM study_runs WHERE run_id = $run_id) AS tonight USING (name, study)
LEFT JOIN (
    SELECT name, message AS why_what_if FROM alerts WHERE run_id = $run_id AND alert = 'what-if'
) USING (name)
ORDER BY list_position($names::VARCHAR[], name);
