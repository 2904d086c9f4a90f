"""A run's outcome, for the terminal and as a page. It is given frames, and knows no warehouse."""

from nightwatt.report.page import as_html
from nightwatt.report.review import Review

REPORT_NAME = "report.html"

__all__ = ["REPORT_NAME", "Review", "as_html"]
