"""Futures: their contracts, quotes, the book of trades, what they pay on a tree, and orders."""
