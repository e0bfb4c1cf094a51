"""The repository's files, and the fenced code blocks of its Markdown pages."""

import re
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
FENCE = re.compile(r"^ *```(?P<info>.*)\n(?P<body>(?:.*\n)*?) *```$", re.MULTILINE)


def tracked_files() -> list[Path]:
    """The files that a fresh clone would have, relative to ROOT."""
    names = subprocess.check_output(["git", "ls-files", "-z"], cwd=ROOT, text=True)
    return [Path(name) for name in names.split("\0") if name]
