"""Where a market's quotes come from."""

from typing import Literal, Self

from pydantic import Field, model_validator

from nightwatt.settings.reading import ReadOptions
from nightwatt.settings.series import Names

Product = Literal["base", "peak", "offpeak", "gas"]
HeatingValue = Literal["higher", "lower"]


class QuoteSource(ReadOptions):
    """Files of one layout, and what they leave unsaid."""

    files: Names = Field(min_length=1, description="Patterns in the inbox.")
    product: Product | None = Field(None, description="Of every row, where the file does not say.")
    heating_value: HeatingValue | None = Field(None, description="The basis of its gas prices.")
    months_ahead: int | None = Field(
        None, strict=True, ge=1, description="Deliveries that end in a later month are left out."
    )

    @model_validator(mode="after")
    def _gas_has_a_basis(self) -> Self:
        if self.product == "gas" and self.heating_value is None:
            raise ValueError('gas quotes need heating_value = "higher" (as hubs quote) or "lower"')
        if self.product not in (None, "gas") and self.heating_value is not None:
            raise ValueError("heating_value is for gas")
        return self
