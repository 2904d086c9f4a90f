DELETE FROM study_runs WHERE run_id = $run_id AND list_contains($names::VARCHAR[], name);
