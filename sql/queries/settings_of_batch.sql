SELECT settings_toml FROM runs JOIN batches USING (run_id) WHERE batch_id = $batch_id;
