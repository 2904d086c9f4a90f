"""What the release 9b74f1b offers. The files in its folder are a record, and are never edited."""

import inspect
from pathlib import Path

from typer.main import get_command

from nightwatt.cli import app

RELEASE = "9b74f1b"
RECORD = Path(__file__).parent / RELEASE


def commands():
    """Each command's options by their flags, and its arguments by their places."""

    def described(parameter):
        if getattr(parameter, "is_flag", False):
            return "flag"
        if parameter.required:
            return "required"
        if parameter.multiple:
            return "repeatable"
        return "optional" if parameter.default is None else f"default {parameter.default}"

    def parameters(command):
        arguments = [each for each in command.params if each.param_type_name == "argument"]
        options = {flag: each for each in command.params if each not in arguments for flag in each.opts}
        places = {f"argument-{place}": each for place, each in enumerate(arguments, start=1)}
        return {key: described(each) for key, each in (places | options).items()}

    top = get_command(app)
    return {name: parameters(command) for name, command in {"nightwatt": top, **top.commands}.items()}


def signature(function):
    """Its parameters in order, each with its default."""
    return [
        each.name if each.default is each.empty else f"{each.name}={each.default!r}"
        for each in inspect.signature(function).parameters.values()
    ]
