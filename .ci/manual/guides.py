"""Runs each guide in docs/guides as a reader would: in one shell, in a copy of the tracked files.

Every `sh` block is run, and each of its commands must succeed. A block marked `sh status=1` must instead have
one command that exits with that status. A `text` block shows the output of the `sh` block before it, with `…`
for whatever is left out. Only the ports are changed, to free ones, so that the check can run beside other servers.
"""

import contextlib
import os
import re
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

from pages import FENCE, ROOT, tracked_files

SERVER_PORT, SITE_PORT = "8080", "8000"
SECONDS_FOR_A_GUIDE = 120


@dataclass
class Step:
    """One `sh` block, and what the guide says that it does."""

    line: int
    commands: str
    failing_statuses: list[str]
    shown_output: str | None = None


def read_steps(page: str) -> list[Step]:
    steps: list[Step] = []
    for block in FENCE.finditer(page):
        line = page.count("\n", 0, block.start()) + 1
        if shell := re.fullmatch(r"sh(?: status=(\d+))?", block["info"]):
            steps.append(Step(line, block["body"], [shell[1]] if shell[1] else []))
        elif block["info"] == "text" and steps and steps[-1].shown_output is None:
            steps[-1].shown_output = block["body"]
        else:
            sys.exit(f"line {line}: a guide's blocks must be `sh`, each followed by at most one `text`")
    return steps


def shows(shown: str, output: str) -> bool:
    r"""Whether `shown` is the whole output. `…` stands for any lines if it is alone, and else for part of a line.

    >>> shows("a\n…\nd …\n", "a\nb\nc\nd e\n")
    True
    >>> shows("a\n", "a\nb\n"), shows("a…\n", "a\nb\n"), shows("…\na.c\n", "abc\n")
    (False, False, False)
    """
    lines = (r"(?:.*\n)*" if line == "…" else re.escape(line).replace("…", ".*") + "\n" for line in shown.splitlines())
    return re.fullmatch("".join(lines), output) is not None


def free_ports() -> dict[str, str]:
    with socket.create_server(("127.0.0.1", 0)) as server, socket.create_server(("127.0.0.1", 0)) as site:
        return {SERVER_PORT: str(server.getsockname()[1]), SITE_PORT: str(site.getsockname()[1])}


def run(steps: list[Step], folder: Path) -> None:
    """Leaves each step's output in `LINE.output`, and the statuses of its failed commands in `LINE.failures`."""
    for file in tracked_files():
        (folder / "clone" / file).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / file, folder / "clone" / file)
    (folder / "bin").mkdir()
    (folder / "bin/lvf").symlink_to(os.environ["LVF"])

    ports = free_ports()
    script = "set -o pipefail\n"
    for step in steps:
        commands = re.sub(rf"\b({SERVER_PORT}|{SITE_PORT})\b", lambda port: ports[port[0]], step.commands)
        script += f"trap 'echo $? >> \"$TMPDIR/{step.line}.failures\"' ERR\n"
        script += f'{{\n{commands}}} > "$TMPDIR/{step.line}.output" 2>&1\n'
    # Nothing else is inherited, so that a developer's DATABASE_URL or LVF_CONFIG cannot lead to real data.
    variables = {
        "PATH": f"{folder / 'bin'}:{os.environ['PATH']}",
        "TMPDIR": str(folder),
        "LVF_LISTEN": f"127.0.0.1:{ports[SERVER_PORT]}",
    }
    with subprocess.Popen(
        ["bash", "-c", script + "wait"], cwd=folder / "clone", env=variables, stdin=subprocess.DEVNULL, start_new_session=True
    ) as shell:
        try:
            shell.wait(SECONDS_FOR_A_GUIDE)
        except subprocess.TimeoutExpired:
            (folder / "timed-out").touch()
        finally:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(shell.pid, signal.SIGKILL)


def first_fault(steps: list[Step], folder: Path) -> str | None:
    for step in steps:
        output_file, failures = folder / f"{step.line}.output", folder / f"{step.line}.failures"
        if not output_file.exists():
            return f"line {step.line}: never reached, because the block before it hung or ended the shell"
        output = output_file.read_text()
        statuses = failures.read_text().split() if failures.exists() else []
        if statuses != step.failing_statuses:
            return f"line {step.line}: commands failed with {statuses}, and not {step.failing_statuses}:\n{output}"
        if step.shown_output is not None and not shows(step.shown_output, output):
            return f"line {step.line}: the guide shows\n{step.shown_output}but the output is\n{output}"
    if (folder / "timed-out").exists():
        return "the last block hung, or left a server running"
    return None


def main() -> None:
    guides = sorted((ROOT / "docs/guides").glob("*.md"))
    failed = not guides
    for guide in guides:
        steps = read_steps(guide.read_text())
        with tempfile.TemporaryDirectory() as folder:
            run(steps, Path(folder))
            fault = first_fault(steps, Path(folder)) if steps else "it has no commands"
        outputs = sum(step.shown_output is not None for step in steps)
        print(f"{guide.name}: {fault or f'{len(steps)} blocks ran, and {outputs} outputs are as shown'}")
        failed |= fault is not None
    sys.exit(failed)


if __name__ == "__main__":
    main()
