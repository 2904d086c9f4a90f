-- Of the batches that quote a contract on a day, the first in $batch_ids wins.
INSERT INTO quotes BY NAME
SELECT * EXCLUDE (superseded_by_batch_id, rank)
FROM quote_revisions
JOIN (SELECT unnest($batch_ids::BIGINT[]) AS batch_id, generate_subscripts($batch_ids::BIGINT[], 1) AS rank) USING (batch_id)
WHERE superseded_by_batch_id IS NULL
QUALIFY row_number() OVER (PARTITION BY product, trade_date, delivery_start, delivery_end ORDER BY rank) = 1
ORDER BY trade_date, product, delivery_start, delivery_end;
