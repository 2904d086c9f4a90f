"""Settings that have a plant as one field, though its keys stand among their own in the file."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from pydantic import BaseModel, SerializerFunctionWrapHandler, model_serializer, model_validator

from nightwatt.settings.base import Settings


@dataclass(frozen=True)
class Inline:
    """Marks such a field, with the table whose keys it gathers."""

    table: type[Settings]


def inline_tables(model: type[BaseModel]) -> dict[str, type[Settings]]:
    fields = model.model_fields.items()
    return {name: mark.table for name, field in fields for mark in field.metadata if isinstance(mark, Inline)}


class WithInlineTables(Settings):
    """In code, the field may also be given whole. One that has a default keeps it if no key is given."""

    @model_validator(mode="before")
    @classmethod
    def _gathered(cls, given: object) -> object:
        if not isinstance(given, Mapping):
            return given
        rest = dict(given)
        for name, table in inline_tables(cls).items():
            if not isinstance(rest.get(name), Settings):
                keys = {key: rest.pop(key) for key in (name, *table.model_fields) if key in rest}
                if keys or cls.model_fields[name].is_required():
                    rest[name] = keys
        return rest

    @model_serializer(mode="wrap")
    def _spread(self, dump: SerializerFunctionWrapHandler) -> dict[str, Any]:
        inline = inline_tables(type(self))
        spread: dict[str, Any] = {}
        for key, value in dump(self).items():
            spread |= (value or {}) if key in inline else {key: value}
        return spread
