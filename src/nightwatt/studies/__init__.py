"""The studies. Each is a package with `STUDY`, and a module `nightly` with `Nightly`; see docs/design.md."""

from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

from nightwatt.errors import InputError, suggest

if TYPE_CHECKING:
    from nightwatt.studies.night import NightlyStudy
    from nightwatt.studies.study import Study

STUDIES = ("hedge", "invest", "bid", "lcoe", "portfolio")


def study_named(name: object, on_plant: bool = False) -> "Study[Any]":
    study: Study[Any] = import_module(_package(name, on_plant)).STUDY
    return study


def nightly_study_named(
    name: object, on_plant: bool = False, on_market: bool = False
) -> "type[NightlyStudy]":
    """Apart from `study_named`, so that solving a case imports no price model."""
    nightly: type[NightlyStudy] = import_module(
        f"{_package(name, on_plant, on_plant and on_market)}.nightly"
    ).Nightly
    return nightly


def _package(name: object, on_plant: bool, on_market: bool = False) -> str:
    """A study that decides other things on a plant than in its paper has a package `on_plant` for that,
    and likewise `on_market`."""
    if name is None:
        raise InputError(f"is missing; add it, as one of: {', '.join(STUDIES)}")
    if name not in STUDIES:
        raise InputError(f"'{name}' is not a study; {suggest(str(name), STUDIES)}")
    package = f"{__name__}.{name}"
    forms = [f"{package}.on_market"] * on_market + [f"{package}.on_plant"] * on_plant
    return next(filter(find_spec, forms), package)
