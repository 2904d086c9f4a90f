-- A new version of a file corrects the quotes that it has, and withdraws the others of the trading days that it
-- covers. It withdraws none if it is cut off, none whose successor is quarantined, and none of a contract that it
-- has dropped on expiry.
UPDATE quote_revisions SET superseded_by_batch_id = $batch_id
WHERE rowid IN (
    WITH old AS (
        SELECT rowid AS place, * FROM quote_revisions
        WHERE list_contains($earlier::BIGINT[], batch_id) AND superseded_by_batch_id IS NULL
    )
    SELECT place
    FROM old JOIN accepted USING (product, trade_date, delivery_start, delivery_end)
    WHERE old.price_eur_mwh <> accepted.price_eur_mwh
        OR old.bid_eur_mwh IS DISTINCT FROM accepted.bid_eur_mwh
        OR old.ask_eur_mwh IS DISTINCT FROM accepted.ask_eur_mwh
    UNION ALL
    SELECT place
    FROM old
    ANTI JOIN accepted USING (product, trade_date, delivery_start, delivery_end)
    ANTI JOIN quarantined USING (product, trade_date, delivery_start, delivery_end)
    LEFT JOIN (SELECT DISTINCT product, delivery_start, delivery_end, true AS is_listed FROM accepted)
        USING (product, delivery_start, delivery_end)
    CROSS JOIN (SELECT min(trade_date) AS first_day, max(trade_date) AS last_day FROM accepted)
    WHERE $is_whole
        AND trade_date BETWEEN first_day AND last_day
        AND (is_listed OR trade_date = last_day OR delivery_start > last_day + INTERVAL 7 DAYS)
);
