"""Files that live beside the checkout: other people's data, and the larger reference cases.

That folder grows by itself, so a test names what it reads there and never lists a folder. Patterns match only
the files in `shared_data.txt`.
"""

import os
from fnmatch import fnmatchcase
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
SHARED = Path(os.environ.get("NIGHTWATT_SHARED", ROOT.parent / "shared"))
DATA = (ROOT / "tests/shared_data.txt").read_text(encoding="utf-8").splitlines()


def shared(relative):
    """The path of a shared file or folder. Skips the test when it is absent."""
    path = SHARED / relative
    if not path.exists():
        pytest.skip(f"{relative} is not in {SHARED}; set NIGHTWATT_SHARED to the folder that holds it")
    return path


def data_files(pattern):
    """The paths of the listed data files whose names match."""
    return [shared(f"data/{file}") for file in DATA if fnmatchcase(Path(file).name, pattern)]


def data_inbox(folder):
    """Fills `folder` with links to the listed data files, for a project whose sources are patterns."""
    for file in DATA:
        (folder / file).parent.mkdir(parents=True, exist_ok=True)
        (folder / file).symlink_to(shared(f"data/{file}").absolute())
    return folder
