SELECT * EXCLUDE (file_ids), market AS name FROM market_runs WHERE run_id = $run_id ORDER BY rowid;
