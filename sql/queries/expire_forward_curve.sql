-- Each market's newest stays, however old it is.
DELETE FROM forward_curve
WHERE (run_id, market) IN (
    SELECT (run_id, market) FROM market_runs JOIN runs USING (run_id) ANTI JOIN latest_market_runs USING (run_id, market)
    WHERE as_of < $since
);
