"""What can still be told of a project whose file is refused: its home and its clock."""

import tomllib
from contextlib import suppress
from pathlib import Path

from nightwatt.errors import InputError
from nightwatt.project.settings import Project, ProjectSettings
from nightwatt.settings.toml import parse
from nightwatt.text import decode


def salvaged_project(path: Path, home: Path | None) -> Project | None:
    """With no series and no studies. None if there is neither such a file nor a `home`."""
    try:
        lines = decode(path.read_bytes()).splitlines()
    except OSError:
        if home is None:
            return None
        lines = []
    kept: dict[str, object] = {}
    for line in lines:  # one by one, since the file as a whole may not be TOML
        if line.lstrip().startswith("["):
            break
        with suppress(tomllib.TOMLDecodeError, InputError):
            if (key := tomllib.loads(line)).keys() <= {"home", "timezone"}:
                parse(ProjectSettings, key, path)
                kept |= key
    settings = parse(ProjectSettings, kept, path)
    return Project(path.stem, settings, {}, path.parent, home or settings.home_beside(path))
