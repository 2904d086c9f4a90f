-- The last four weeks' settlements, each as well as the run could know it.
SELECT settled.name, settled.delivery_day, is_provisional, profit_eur, expected_profit_eur
FROM settlements AS settled
JOIN runs USING (run_id)
JOIN bid_metrics AS expected ON expected.run_id = bid_run_id AND expected.name = settled.name
SEMI JOIN study_runs AS made ON made.run_id = settled.run_id AND made.name = settled.name AND NOT is_what_if
WHERE settled.run_id <= $run_id AND as_of <= $as_of AND settled.delivery_day > $as_of::DATE - 28
QUALIFY row_number() OVER (PARTITION BY settled.name, settled.delivery_day ORDER BY as_of DESC, settled.run_id DESC) = 1
ORDER BY settled.name, settled.delivery_day;
