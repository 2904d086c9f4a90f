-- Each day's mean on the forward curves, from the first that is not known to two years ahead.
SELECT
    market AS name,
    commodity,
    timezone($timezone, start)::DATE AS day,
    sum(hours) AS hours,
    weighted_avg(price_eur_mwh, hours) AS price_eur_mwh
FROM forward_curve
WHERE run_id = $run_id AND NOT is_spot AND day < date_trunc('month', $as_of::DATE) + INTERVAL 25 MONTH
GROUP BY name, commodity, day
ORDER BY name, commodity, day;
