-- Each name's newest result with a plan: the latest as_of, and of those the latest run. What-ifs do not count.
CREATE OR REPLACE VIEW latest_study_runs AS
SELECT
    as_of,
    is_current, -- False if this result is left over: a newer attempt gave no plan, its order is withdrawn, or the last night had no such study.
    study_runs.*
FROM study_runs
JOIN (
    SELECT
        run_id,
        name,
        as_of,
        row_number() OVER (PARTITION BY name ORDER BY as_of DESC, run_id DESC) = 1
            AND withdrawn_at IS NULL AND is_configured IS NOT NULL AS is_current
    FROM study_runs
    JOIN runs USING (run_id)
    LEFT JOIN orders USING (run_id, name)
    LEFT JOIN (
        SELECT name, study, true AS is_configured
        FROM study_runs WHERE run_id = (SELECT max(run_id) FROM runs WHERE flow = 'nightly')
    ) USING (name, study)
    WHERE study_runs.status <> 'skipped' AND NOT is_what_if
) USING (run_id, name)
WHERE objective_eur IS NOT NULL
QUALIFY row_number() OVER (PARTITION BY name ORDER BY as_of DESC, run_id DESC) = 1;

-- The run that was published last, backtests aside.
CREATE OR REPLACE VIEW latest_runs AS
SELECT * FROM runs WHERE run_id = (SELECT max(run_id) FROM runs WHERE flow <> 'backtest');

-- The last period of each series.
CREATE OR REPLACE VIEW latest_observations AS
SELECT * FROM observations QUALIFY row_number() OVER (PARTITION BY series ORDER BY start DESC) = 1;

-- `positions` of each name's newest result.
CREATE OR REPLACE VIEW latest_positions AS
SELECT as_of, is_current, positions.* FROM positions JOIN latest_study_runs USING (run_id, name);

-- `risk_metrics` of each name's newest result.
CREATE OR REPLACE VIEW latest_risk_metrics AS
SELECT as_of, is_current, risk_metrics.* FROM risk_metrics JOIN latest_study_runs USING (run_id, name);

-- `comparisons` of each name's newest result.
CREATE OR REPLACE VIEW latest_comparisons AS
SELECT as_of, is_current, comparisons.* FROM comparisons JOIN latest_study_runs USING (run_id, name);

-- `cost_distributions` of each name's newest result.
CREATE OR REPLACE VIEW latest_cost_distributions AS
SELECT as_of, is_current, cost_distributions.* FROM cost_distributions JOIN latest_study_runs USING (run_id, name);

-- The forecasts whose outcome is known. A day that was run twice counts once, by its later run.
CREATE OR REPLACE VIEW scored_forecasts AS
SELECT
    as_of,
    model,
    specification,
    timezone(timezone, start)::DATE - as_of AS lead_days, -- Days from the run's date to the forecast period.
    forecasts.*
FROM forecasts
JOIN (
    SELECT model_runs.run_id, model_id, model, specification, as_of, timezone
    FROM model_runs JOIN runs USING (run_id) JOIN models USING (model_id)
    QUALIFY model_runs.run_id = max(model_runs.run_id) OVER (PARTITION BY specification, as_of)
) USING (run_id, model_id)
WHERE actual IS NOT NULL;

-- How good each model's forecasts have been, by how far ahead they looked, in the series' unit.
CREATE OR REPLACE VIEW forecast_skill AS
SELECT
    series,
    model,
    lead_days,
    count(*) AS periods, -- How many forecasts have been scored.
    avg(error) AS bias, -- The mean error.
    avg(abs(error)) AS mae, -- The mean absolute error.
    avg((actual BETWEEN q05 AND q95)::INTEGER) AS covered_share -- Of actual values, those within the 90% band.
FROM scored_forecasts
GROUP BY ALL;

-- `unit_totals` of each name's newest result.
CREATE OR REPLACE VIEW latest_unit_totals AS
SELECT as_of, is_current, unit_totals.* FROM unit_totals JOIN latest_study_runs USING (run_id, name);
