-- Only what the run may see, by the rule of `visible`: a daily period belongs to the day of its midpoint, a
-- dated price or ratio is seen once its first day is, and the plant's own readings up to the gate.
WITH configured AS (
    SELECT
        unnest($series::VARCHAR[]) AS series,
        unnest($kinds::VARCHAR[]) AS kind,
        unnest($horizons::TIMESTAMPTZ[]) AS horizon
)
SELECT
    series,
    kind,
    unit,
    first,
    last,
    coalesce(periods, 0) AS periods,
    covered_share,
    coalesce(quarantined, 0) AS quarantined,
    is_fresh,
    horizon IS NULL AS is_typical_year
FROM configured
LEFT JOIN (
    SELECT
        series,
        any_value(unit) AS unit,
        min(start) AS first,
        max(start) AS last,
        count(*) AS periods,
        -- A reading at an instant covers no time.
        sum(hours * 3600) FILTER (round(hours * 3600) > 1)
            / (max(epoch(start) + hours * 3600) - min(epoch(start))) AS covered_share
    FROM observations JOIN configured USING (series)
    WHERE horizon IS NULL OR CASE
        WHEN kind IN ('storage_level', 'unit_output') THEN epoch(start) + round(hours * 3600) <= epoch(horizon) + 1
        WHEN kind = 'fuel_price' OR (kind IN ('fee', 'ratio') AND hours > 25)
            THEN epoch(start) + least(hours, 24) * 1800 < epoch(horizon)
        WHEN hours BETWEEN 23 AND 25 THEN epoch(start) + hours * 1800 < epoch(horizon)
        ELSE epoch(start) + round(hours * 3600) <= epoch(horizon)
    END
    GROUP BY series
) USING (series)
LEFT JOIN (
    SELECT series, count(DISTINCT start) AS quarantined
    FROM quarantine JOIN configured USING (series) ANTI JOIN observations USING (series, start)
    WHERE horizon IS NULL OR start < horizon
    GROUP BY series
) USING (series)
LEFT JOIN (
    SELECT series, bool_and(passed) AS is_fresh
    FROM validation_results WHERE run_id = $run_id AND check_name = 'freshness'
    GROUP BY series
) USING (series)
ORDER BY series;
