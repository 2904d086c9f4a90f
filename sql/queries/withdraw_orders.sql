UPDATE orders SET withdrawn_at = $now
WHERE withdrawn_at IS NULL AND delivery_day = $delivery_day AND list_contains($names::VARCHAR[], name);
