-- The few figures that sum up each result, rounded as a desk reads them.
CREATE OR REPLACE VIEW key_figures AS
SELECT
    run_id,
    name,
    what, -- The figure, in words.
    round(value, CASE unit WHEN 'EUR' THEN 0 WHEN 'MWh' THEN 1 WHEN 'EUR/MWh' THEN 2 ELSE 3 END) + 0 AS value, -- Its value, in `unit`.
    unit -- EUR, EUR/MWh, MW or MWh.
FROM (
    SELECT
        run_id,
        name,
        product || ' for ' || CASE
            WHEN day(first_day) = 1 AND final_day = last_day(first_day) THEN strftime(first_day, '%Y-%m')
            ELSE first_day || ' to ' || final_day
        END || unnest([', to buy', ', held', ', price']) AS what,
        unnest([sum(position_mw), min(held_mw), min(price_eur_mwh)]) AS value,
        unnest(['MW', 'MW', 'EUR/MWh']) AS unit
    FROM (
        SELECT *, timezone(timezone, delivery_start)::DATE AS first_day, timezone(timezone, delivery_end)::DATE - 1 AS final_day
        FROM positions JOIN runs USING (run_id)
    )
    GROUP BY run_id, name, product, first_day, final_day
    UNION ALL
    SELECT run_id, name, unnest(['expected cost', 'CVaR']), unnest([expected_cost_eur, cvar_eur]), 'EUR'
    FROM risk_metrics WHERE chosen
    UNION ALL
    SELECT run_id, name, 'unit ' || unit || ', to build',
        coalesce(capacity_mwh, capacity_mw) * coalesce(size_share, (built AND NOT already_built)::INTEGER),
        if(capacity_mwh IS NULL, 'MW', 'MWh')
    FROM investments
    UNION ALL
    SELECT run_id, name, 'expected net sale', sum(expected_sale_mw * hours), 'MWh' FROM bid_periods GROUP BY run_id, name
    UNION ALL
    SELECT run_id, name, 'net spot purchase', sum(spot_mw * hours), 'MWh' FROM spot_volumes GROUP BY run_id, name
    UNION ALL
    SELECT run_id, name, contract || ' contract, to take', volume_mwh * chosen::INTEGER, 'MWh'
    FROM contract_choices WHERE contract <> 'none'
    UNION ALL
    SELECT run_id, name, 'mean LCoE, ' || configuration, mean_eur_mwh, 'EUR/MWh' FROM lcoe_metrics
);

-- Each result beside the one before it of the same name: by as_of, and within a day by run.
CREATE OR REPLACE VIEW previous_results AS
SELECT
    run_id,
    name,
    as_of,
    lag(run_id) OVER earlier AS previous_run_id, -- The run of the result before.
    lag(as_of) OVER earlier AS since -- The as_of of the result before.
FROM study_runs JOIN runs USING (run_id)
WHERE objective_eur IS NOT NULL AND NOT is_what_if
WINDOW earlier AS (PARTITION BY name ORDER BY as_of, run_id)
QUALIFY previous_run_id IS NOT NULL;

-- The key figures in which each result differs from the one before it. A first result has none.
CREATE OR REPLACE VIEW changes AS
SELECT
    results.run_id,
    results.name,
    as_of,
    what,
    max(value) FILTER (NOT is_new) AS before, -- The figure in the result before; null if it had none.
    max(value) FILTER (is_new) AS now, -- The figure in this result; null if it has none.
    unit, -- EUR, EUR/MWh, MW or MWh.
    since
FROM (
    SELECT *, unnest([run_id, previous_run_id]) AS side_run_id, unnest([true, false]) AS is_new FROM previous_results
) AS results
JOIN key_figures ON key_figures.run_id = side_run_id AND key_figures.name = results.name
GROUP BY results.run_id, results.name, as_of, what, unit, since
HAVING coalesce(before, 0) <> coalesce(now, 0);

-- `changes` of each name's newest result.
CREATE OR REPLACE VIEW latest_changes AS
SELECT is_current, changes.* FROM changes JOIN latest_study_runs USING (run_id, name);
