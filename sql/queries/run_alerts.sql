SELECT alert, subject, message, name FROM alerts WHERE run_id = $run_id ORDER BY name IS NOT NULL, rowid;
