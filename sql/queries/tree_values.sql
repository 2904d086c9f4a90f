SELECT quantity, value FROM tree_values WHERE tree_id = $tree_id ORDER BY rowid;
