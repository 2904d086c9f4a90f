"""What the labels of quotes name: EEX_POWER_FUT_DE_BASE_M a product, Base Cal-26 a period too."""

import re

import polars as pl

from nightwatt.readers import contract_columns as common
from nightwatt.readers.delivery import Span, delivery_period
from nightwatt.readers.faults import listed, quoted
from nightwatt.readers.named_columns import columns_like, find_column
from nightwatt.readers.table import Table
from nightwatt.settings.quotes import QuoteSource

_LABELS = (
    f"{common.PRODUCT}|(?:load_?)?(?:type|profile)|load|commodity|identifier|instrument|symbol|hub|market"
    f"|(?:product_?|contract_?)?name|contract|kontrakt|{common.DELIVERY}"
)
# In an identifier, PL is Poland.
_WORDS = {word: product for word, product in common.meanings(common.PRODUCTS).items() if len(word) > 2}
_WORDS |= {"natgas": "gas", "power": "power", "strom": "power", "electricity": "power"}
_WORD = re.compile(rf"(?<![a-z])({'|'.join(_WORDS)})(?:[ _-]load)?(?![a-z])")


def label_columns(table: Table) -> list[str]:
    return [name for name in columns_like(table, _LABELS) if table.kinds[name] == "word"]


def without_product(name: str) -> str:
    bare, count = _WORD.subn("", _plain(name))
    return bare.strip(" _-") if count else name


def period_in(label: str, is_needed: bool = False) -> Span | None:
    try:
        return delivery_period(without_product(label), any_year=True)
    except ValueError:
        if is_needed:
            raise
        return None


def products_in(table: Table, source: QuoteSource) -> pl.Series:
    """A column that names the product of some rows must name that of all."""
    naming = [
        name for name in label_columns(table) if any(map(_named, table.text(name).drop_nulls().unique()))
    ]
    own = find_column(table, common.PRODUCT)
    # A code that is not known may be another commodity's, unless the user has chosen it.
    if not naming and own and not source.series and not any(map(period_in, table.samples[own])):
        naming = [own]
    if not naming:
        return pl.repeat(product_of(table, "", source), table.cells.height, eager=True)

    def product(*labels: str | None) -> str:
        named = set().union(*(_named(label) for label in labels if label))
        label = " ".join(filter(None, labels))
        if label and not named:
            cause = f"{quoted(label)} is not one of {', '.join(common.PRODUCTS)}"
            raise ValueError(f"{cause}; correct it, or choose rows with --series and give --product")
        return _settled(label, named, source)

    cells = pl.DataFrame({str(i): table.text(name) for i, name in enumerate(naming)})
    return common.each_once(table, cells, product, pl.String)


def product_of(table: Table, header: str, source: QuoteSource) -> str:
    try:
        return _settled(header, _named(header), source)
    except ValueError as error:
        raise table.fault(str(error)) from None


def _plain(label: str) -> str:
    return re.sub(r"off[ _-]peak", "offpeak", label.lower())


def _named(label: str) -> set[str]:
    whole = common.meanings(common.PRODUCTS).get(re.sub(r"[\W_]", "", label.lower()))
    return {whole} if whole else {_WORDS[word] for word in _WORD.findall(_plain(label))}


def _settled(label: str, named: set[str], source: QuoteSource) -> str:
    # Gas is delivered flat, and some call that base.
    products = named - {"power", "base"} if "gas" in named else named - {"power"}
    if len(products) > 1 or {"gas", "power"} <= named:
        raise ValueError(f"{quoted(label)} names {listed(sorted(named))}; a row has one product")
    product = next(iter(products), source.product)
    if product is None:
        raise ValueError("the file does not say what is delivered; give --product base, peak, offpeak or gas")
    if source.product not in (None, product) or (product == "gas" and "power" in named):
        cause = f"{quoted(label)} is not {source.product}, as --product says"
        raise ValueError(f"{cause}; correct the option, or choose rows with --series")
    if product == "gas" and source.heating_value is None:
        raise ValueError("gas quotes need --heating-value higher (as hubs quote) or --heating-value lower")
    return product
