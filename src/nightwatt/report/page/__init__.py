"""A review as one HTML file, which loads nothing and may load nothing."""

import logging
from base64 import b64encode
from collections import Counter
from functools import cache
from hashlib import sha256
from importlib.resources import files

import polars as pl
from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from nightwatt.report import formats
from nightwatt.report.actions import actions
from nightwatt.report.blocks import Chart
from nightwatt.report.page.outline import Outline, outline
from nightwatt.report.review import Review


def as_html(review: Review) -> str:
    """Never fails: the page is written before the night is published."""
    try:
        return _full_page(review)
    except (Exception, pl.exceptions.PanicException) as error:
        logging.getLogger(__name__).exception("The report failed")
        return _templates().get_template("plain.html").render(review=review, error=error)


def _full_page(review: Review) -> str:
    parts = outline(review)
    scripts = _scripts(with_plotly=_has_charts(parts))
    return (
        _templates()
        .get_template("page.html")
        .render(
            review=review,
            outline=parts,
            ages=Counter(result.age for result in review.results),
            actions=actions,
            formats=formats,
            style=Markup(_asset("page.css")),
            scripts=scripts.values(),
            allowed_scripts=" ".join(scripts),
        )
    )


def _has_charts(parts: Outline) -> bool:
    return any(isinstance(block, Chart) for card in parts.cards for block in card.blocks)


@cache
def _templates() -> Environment:
    return Environment(
        loader=PackageLoader(__name__, "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )


def _scripts(with_plotly: bool) -> dict[str, Markup]:
    """By their hashes, with which the page's policy lets these run and no other."""
    plotly = files("plotly").joinpath("package_data/plotly.min.js")
    scripts = [plotly.read_text(encoding="utf-8")] if with_plotly else []
    return {
        f"'sha256-{b64encode(sha256(script.encode()).digest()).decode()}'": Markup(script)
        for script in (*scripts, _asset("page.js"))
    }


def _asset(name: str) -> str:
    return files(__name__).joinpath(name).read_text(encoding="utf-8")
