SELECT name, delivery_day FROM orders
WHERE withdrawn_at IS NULL AND has_files AND list_contains($days::DATE[], delivery_day);
