-- What should we buy today? A negative position is a sale. Results of earlier days give no orders.
SELECT
    name, as_of, product, delivery_start, delivery_end, position_mw, price_eur_mwh, price_source,
    message AS notes,
    (
        SELECT string_agg(alerts.message, ' ' ORDER BY alerts.rowid) FROM alerts
        WHERE alerts.run_id = latest_positions.run_id AND subject = latest_positions.name
    ) AS alerts
FROM latest_positions JOIN (SELECT run_id, name, message FROM study_runs) USING (run_id, name)
WHERE is_current AND position_mw <> 0 AND as_of = (SELECT max(as_of) FROM runs WHERE flow = 'nightly')
ORDER BY name, delivery_end, product;
