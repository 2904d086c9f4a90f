-- Deliveries come as days; the end is the day after the last.
SELECT
    product,
    trade_date,
    timezone(clock, delivery_start)::DATE AS delivery_start,
    timezone(clock, delivery_end)::DATE AS delivery_end,
    price_eur_mwh,
    bid_eur_mwh,
    ask_eur_mwh,
    file_id
FROM (SELECT *, if(product = 'gas', 'Europe/Berlin', $timezone) AS clock FROM quotes)
JOIN (SELECT batch_id, file_id FROM batches) USING (batch_id)
WHERE market = $market AND trade_date >= $since AND trade_date < $as_of
ORDER BY ALL;
