SELECT product, trade_date, delivery_start, delivery_end, price_eur_mwh
FROM quote_revisions
WHERE list_contains($batch_ids::BIGINT[], batch_id)
    AND superseded_by_batch_id IS NULL
    AND trade_date BETWEEN $since AND $until;
