INSERT INTO quote_revisions BY NAME
SELECT $batch_id AS batch_id, $market AS market, * EXCLUDE (doubt)
FROM accepted
ANTI JOIN (
    FROM quote_revisions WHERE list_contains($earlier::BIGINT[], batch_id) AND superseded_by_batch_id IS NULL
) USING (product, trade_date, delivery_start, delivery_end)
ORDER BY trade_date, product, delivery_start, delivery_end;
