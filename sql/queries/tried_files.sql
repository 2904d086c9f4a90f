SELECT path, bool_or(status = 'loaded') AS is_loaded
FROM batches JOIN files USING (file_id)
WHERE series = $series AND recipe = $recipe AND sha256 <> ''
GROUP BY path;
