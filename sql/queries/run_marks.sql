SELECT *, market AS name FROM mark_to_market WHERE run_id = $run_id ORDER BY delivery_start, product, line;
