-- How much of each month is hedged, before and after tonight's orders? A negative exposure is a sale.
SELECT
    name, commodity, month, round(exposure_mwh) AS exposure_mwh,
    round(held_mwh / nullif(exposure_mwh, 0), 2) + 0 AS held_share,
    round(hedged_mwh / nullif(exposure_mwh, 0), 2) + 0 AS hedged_share
FROM latest_exposures
WHERE is_current AND commodity <> 'carbon'
ORDER BY name, commodity, month;
