DELETE FROM quotes WHERE market = $market;
