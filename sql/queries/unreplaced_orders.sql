SELECT name, max(run_id) AS run_id FROM orders
WHERE delivery_day = $delivery_day
GROUP BY name
HAVING count(withdrawn_at) = count(*)
ORDER BY name;
