-- The files behind the series and the quotes that a backtest reads.
SELECT DISTINCT path, sha256
FROM batches JOIN files USING (file_id)
WHERE batch_id IN (SELECT batch_id FROM observations WHERE list_contains($series::VARCHAR[], series))
    OR batch_id IN (SELECT batch_id FROM quotes WHERE list_contains($markets::VARCHAR[], market))
ORDER BY path, sha256;
