-- What would it cost to replace each counterparty's trades? A positive value is what they owe us.
SELECT market, counterparty, count(DISTINCT line) AS trades, round(sum(value_eur)) AS value_eur
FROM latest_mark_to_market
WHERE is_current
GROUP BY market, counterparty
ORDER BY market, value_eur DESC;
