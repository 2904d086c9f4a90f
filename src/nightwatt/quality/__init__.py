"""Validation: which rows of a file may be used, why the others may not, and whether a series is fresh."""

from nightwatt.quality.freshness import check_freshness
from nightwatt.quality.quotes import validate_quotes
from nightwatt.quality.validation import Verdict, validate

__all__ = ["Verdict", "check_freshness", "validate", "validate_quotes"]
