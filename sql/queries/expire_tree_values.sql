DELETE FROM tree_values WHERE tree_id NOT IN (SELECT DISTINCT tree_id FROM trees);
