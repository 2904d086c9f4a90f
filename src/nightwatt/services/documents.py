"""JSON and XML from outside, within stated limits."""

import json
from typing import Any, NoReturn
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

import numpy as np

from nightwatt.errors import InputError

MAX_MB = 32
MAX_DEPTH = 32
MAX_ITEMS = 1_500_000

_TOO_DEEP = f"it is nested more than {MAX_DEPTH} deep, which no service's answer is"
_TOO_MANY = f"it has more than {MAX_ITEMS:,} items; ask for fewer days"


def parse_json(raw: bytes) -> Any:
    """Measured before it is parsed, since an item takes far more memory than its text."""
    text = np.frombuffer(raw.replace(b"\\\\", b"").replace(b'\\"', b""), np.uint8)
    outside = text[~np.logical_xor.accumulate(text == ord('"'))]
    opens = (outside == ord("[")) | (outside == ord("{"))
    closes = (outside == ord("]")) | (outside == ord("}"))
    if np.count_nonzero(opens | closes | (outside == ord(","))) > MAX_ITEMS:
        raise InputError(_TOO_MANY)
    if np.where(opens[opens | closes], 1, -1).cumsum().max(initial=0) > MAX_DEPTH:
        raise InputError(_TOO_DEEP)
    try:
        return json.loads(raw.decode("utf-8-sig"))
    except ValueError as error:
        raise InputError(f"it is cut off, or no JSON ({error})") from None


def parse_xml(raw: bytes) -> Element:
    """With local names, since the namespaces' versions vary."""
    builder, depth = TreeBuilder(), 0

    def start(name: str, attributes: dict[str, str]) -> None:
        nonlocal depth
        depth += 1
        if depth > MAX_DEPTH:
            raise InputError(_TOO_DEEP)
        builder.start(name.rpartition(":")[2], attributes)

    def end(name: str) -> None:
        nonlocal depth
        depth -= 1
        builder.end(name.rpartition(":")[2])

    def refuse_doctype(*declaration: object) -> NoReturn:
        raise InputError("it is a web page, or XML that declares a document type or entities")

    if raw.count(b"<") + raw.count(b"=") > MAX_ITEMS:
        raise InputError(_TOO_MANY)
    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = builder.data, refuse_doctype
    try:
        parser.Parse(raw, True)
    except (expat.ExpatError, LookupError, ValueError) as error:
        raise InputError(f"it is cut off, or no XML ({error})") from None
    return builder.close()
