"""hedge on a market: months ahead, in the exchange's own contracts, at their quotes and beside a book."""
