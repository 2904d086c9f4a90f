-- It stays so if the run gets no further.
UPDATE runs SET status = 'partial' WHERE run_id = $run_id;
