"""New projects: the commented one of `init`, and the synthetic one of `demo`."""

from datetime import date, timedelta
from importlib.resources import files
from pathlib import Path

from nightwatt.errors import InputError
from nightwatt.settings.toml import read_toml

_CONFIG = "nightwatt.toml"
_ZONES = {
    "DK1": {"timezone": "Europe/Copenhagen", "town": "Aarhus", "latitude": 56.16, "longitude": 10.2},
    "DK2": {"timezone": "Europe/Copenhagen", "town": "Roskilde", "latitude": 55.64, "longitude": 12.08},
    "DE-LU": {"timezone": "Europe/Berlin", "town": "Kassel", "latitude": 51.31, "longitude": 9.49},
}


def write_project(folder: Path, zone: str | None = None) -> Path:
    """With a bidding zone, its prices and weather come from services."""
    if (folder / _CONFIG).exists():
        raise InputError(f"{folder / _CONFIG}: it exists already; edit it, or choose another folder")
    _write(folder, {_CONFIG: _template("init.toml") if zone is None else _for_zone(zone.upper())})
    return folder / _CONFIG


def _for_zone(zone: str) -> str:
    from jinja2 import StrictUndefined, Template

    from nightwatt.market_calendar import MarketCalendar

    if zone not in _ZONES:
        raise InputError(f"--zone {zone}: should be one of {', '.join(_ZONES)}")
    today = MarketCalendar().today()
    template: Template = Template(
        _template("zone.toml"), trim_blocks=True, keep_trailing_newline=True, undefined=StrictUndefined
    )
    return template.render(
        _ZONES[zone],
        zone=zone,
        is_danish=zone.startswith("DK"),
        today=today,
        since=date(today.year - 2, 1, 1),
        imbalances_since=today - timedelta(90),
        weather_since=today - timedelta(400),
    )


def write_demo(folder: Path, as_of: date) -> Path:
    """Run again, it brings the data up to `as_of` and keeps what was changed in the settings."""
    from nightwatt.starter.synthetic import synthetic_files

    config = folder / _CONFIG
    if config.exists() and read_toml(config).get("synthetic") is not True:
        raise InputError(
            f"{config}: it belongs to a project with real data; choose another folder for the demo"
        )
    texts = {f"inbox/{name}": text for name, text in synthetic_files(as_of).items()}
    _write(folder, texts if config.exists() else texts | {_CONFIG: _template("demo.toml")})
    return config


def _template(name: str) -> str:
    return files(__name__).joinpath(name).read_text(encoding="utf-8")


def _write(folder: Path, texts: dict[str, str]) -> None:
    try:
        (folder / "inbox").mkdir(parents=True, exist_ok=True)
        for name, text in texts.items():
            (folder / name).write_text(text, encoding="utf-8")
    except OSError as error:
        raise InputError(f"{folder}: cannot be written: {error.strerror}") from None
