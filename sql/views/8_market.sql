-- Each market's newest night with a curve: the latest as_of, and of those the latest run.
CREATE OR REPLACE VIEW latest_market_runs AS
SELECT
    as_of,
    is_current, -- False if a newer night has no curve for this market.
    market_runs.*
FROM market_runs
JOIN (
    SELECT run_id, as_of, row_number() OVER (ORDER BY as_of DESC, run_id DESC) = 1 AS is_current
    FROM runs WHERE flow = 'nightly'
) USING (run_id)
WHERE trade_date IS NOT NULL
QUALIFY row_number() OVER (PARTITION BY market ORDER BY as_of DESC, run_id DESC) = 1;

-- `forward_curve` of each market's newest night.
CREATE OR REPLACE VIEW latest_forward_curve AS
SELECT as_of, is_current, forward_curve.* FROM forward_curve JOIN latest_market_runs USING (run_id, market);

-- `mark_to_market` of each market's newest night.
CREATE OR REPLACE VIEW latest_mark_to_market AS
SELECT as_of, is_current, mark_to_market.* FROM mark_to_market JOIN latest_market_runs USING (run_id, market);

-- `exposures` of each name's newest result.
CREATE OR REPLACE VIEW latest_exposures AS
SELECT as_of, is_current, exposures.* FROM exposures JOIN latest_study_runs USING (run_id, name);
