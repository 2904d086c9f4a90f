SELECT name, study, status, message, summary, objective_eur, is_what_if FROM study_runs WHERE run_id = $run_id ORDER BY rowid;
