INSERT INTO alerts (run_id, alert, subject, message)
SELECT $run_id, alert, subject, message
FROM (
    SELECT 1 AS urgency, 'study-failed' AS alert, name AS subject, status || ': ' || message AS message, rowid AS place
    FROM study_runs WHERE run_id = $run_id AND status <> 'skipped' AND objective_eur IS NULL
    UNION ALL
    SELECT
        2, 'cvar-above-budget', name,
        format('The CVaR is {:,.0f} EUR, and the budget {:,.0f} EUR.', cvar_eur, budget_eur), risk_metrics.rowid
    FROM risk_metrics
    JOIN (SELECT unnest($names::VARCHAR[]) AS name, unnest($budgets_eur::DOUBLE[]) AS budget_eur) USING (name)
    WHERE run_id = $run_id AND chosen AND cvar_eur > budget_eur
    UNION ALL
    SELECT 3, 'series-stale', series, detail, rowid
    FROM validation_results WHERE run_id = $run_id AND check_name = 'freshness' AND NOT passed
    UNION ALL
    SELECT 4, 'file-refused', series, message, batch_id
    FROM batches WHERE run_id = $run_id AND status = 'refused'
    UNION ALL
    SELECT 5, 'model-failed', series, message, model_id
    FROM model_runs JOIN (SELECT model_id, series FROM models) USING (model_id)
    WHERE run_id = $run_id AND action = 'fallback'
)
-- A night raises those of its bids early.
ANTI JOIN (FROM alerts WHERE run_id = $run_id) USING (alert, subject, message)
ORDER BY urgency, place;
