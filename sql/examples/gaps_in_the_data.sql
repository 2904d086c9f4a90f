-- Where does a series have no values, the longest gap first?
SELECT series, gap_start, next_start AS gap_end, (epoch(next_start) - epoch(gap_start)) / 3600 AS hours
FROM (
    SELECT
        series,
        to_timestamp(epoch(start) + round(hours * 3600)) AS gap_start,
        lead(start) OVER (PARTITION BY series ORDER BY start) AS next_start
    FROM observations
    WHERE round(hours * 3600) > 1 -- a reading at an instant leaves no gap
)
WHERE next_start > gap_start
ORDER BY hours DESC, series, gap_start;
