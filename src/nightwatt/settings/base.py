"""What every table of settings has in common."""

from typing import Annotated, Any
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError, available_timezones

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, StringConstraints

from nightwatt.errors import suggest


class Settings(BaseModel):
    """A table of settings: frozen, with no unknown key, NaN or infinity."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


def _known_zone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise ValueError(f"'{name}' is not a time zone; {suggest(name, available_timezones())}") from None
    return name


Timezone = Annotated[str, AfterValidator(_known_zone)]
Name = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1)]

# Strict, so that `true` is not taken for 1.
Number = Annotated[float, Field(strict=True)]
Positive = Annotated[float, Field(strict=True, gt=0)]
NonNegative = Annotated[float, Field(strict=True, ge=0)]
Share = Annotated[float, Field(strict=True, ge=0, le=1)]
Flag = Annotated[bool, Field(strict=True)]


def optional(default: object) -> Any:
    """The default of a key that is written out only where it is used, so that plain files stay plain."""
    return Field(default, exclude_if=lambda given: given == default)
