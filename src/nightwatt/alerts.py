"""A warning that stops nothing, and that whoever acts on a study's result must read."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Alert:
    kind: str  # such as quote-stale: the end of its Prefect event's name. docs/service.md lists them
    message: str  # whole sentences, which say what to check
