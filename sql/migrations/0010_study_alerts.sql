ALTER TABLE alerts ALTER COLUMN
    alert SET NOT NULL; -- Its kind, such as study-failed or quote-stale. Its event is nightwatt.KIND.

ALTER TABLE alerts -- Rows from before have none.
    ADD COLUMN name VARCHAR; -- The study beside whose orders it stands; null if the run raised it, and not a study.
