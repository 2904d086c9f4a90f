"""From a TOML file to typed settings, with errors that name the key."""

import re
import tomllib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from nightwatt.errors import InputError, suggest
from nightwatt.settings.inline import inline_tables
from nightwatt.text import decode

Model = TypeVar("Model", bound=BaseModel)
Place = tuple[str | int, ...]

_WANTED = {
    "float_type": "a number without quotes, with a decimal point",
    "int_type": "a whole number without quotes",
    "string_type": "text in quotes",
    "tuple_type": "a list; a table in a list is headed [[so]]",
    "dict_type": "a table, headed [so]",
    "model_type": "a table, headed [so]",
}


def read_toml(path: Path) -> dict[str, Any]:
    try:
        text = decode(path.read_bytes())
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    try:
        return tomllib.loads(text.replace("\r\n", "\n").replace("\r", "\n"))
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path}: not valid TOML: {error}{_toml_hint(text, str(error))}") from None


def _toml_hint(text: str, error: str) -> str:
    if "Unescaped" in error or "hex value" in error:
        return "; write a path with / or in 'single quotes'"
    if "\xa0" in text:
        return "; replace no-break spaces, which come with pasted text, by plain ones"
    if re.search(r"= *\d{4}-\d\d-\d\d[T ]\d\d:\d\d(?!:)", text):
        return "; a time needs its seconds, as in 2026-02-03T06:00:00"
    if any(quote in text for quote in "“”„‘’"):
        return '; use straight quotes (")'
    return '; text stands in "quotes", and numbers take a decimal point'


def parse(model: type[Model], table: object, file: Path | str, place: Place = ()) -> Model:
    """Validates `table`, which stands at `place` in `file`."""
    try:
        return model.model_validate(table)
    except ValidationError as error:
        # A misspelt key is also a missing one; the misspelling is the cause.
        first = min(error.errors(), key=lambda details: details["type"] != "extra_forbidden")
        steps, known = _followed(model, first["loc"])
        key = _dotted((*place, *steps))
        raise InputError(f"{file}: {key}{': ' if key else ''}{_cause(first, known)}") from None


def _dotted(place: Place) -> str:
    """As a user counts: the second [[unit]] is unit[2]."""
    return "".join(f"[{step + 1}]" if isinstance(step, int) else f".{step}" for step in place).lstrip(".")


def _cause(details: ErrorDetails, known: list[str]) -> str:
    kind, given = details["type"], details["input"]
    if kind == "extra_forbidden":
        return f"unknown key; {suggest(str(details['loc'][-1]), known)}"
    if kind == "missing":
        return "is missing; add it"
    if kind == "value_error":
        return str(details["ctx"]["error"])
    if kind == "string_too_short":
        return "is empty"
    cause = f"should be {_WANTED[kind]}" if kind in _WANTED else details["msg"].removeprefix("Input ")
    return cause if isinstance(given, Mapping | list) else f"{cause} (it is {given!r})"


def _followed(model: type[BaseModel], location: Place) -> tuple[Place, list[str]]:
    """The steps of `location` that the file shows, and the keys of the table in which it ends.

    A step in brackets is pydantic's, or names the one of a value's forms that was tried.
    """
    steps, forms = [], [model]
    for step in location:
        fields = forms[0].model_fields
        if isinstance(step, str) and step.startswith("[") and step.endswith("]"):
            forms = [form for form in forms if step == f"[{form.__name__}]"] or forms
            continue
        if inline := inline_tables(forms[0]).get(str(step)):
            forms = [inline]
            continue
        steps.append(step)
        if isinstance(step, str) and step in fields:
            forms = list(_models_in(fields[step].annotation)) or forms
    inline_keys = [key for table in inline_tables(forms[0]).values() for key in table.model_fields]
    return tuple(steps), [*sorted(forms[0].model_fields.keys() - inline_tables(forms[0])), *inline_keys]


def _models_in(annotation: object) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from _models_in(argument)
