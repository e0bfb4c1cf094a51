"""Checks that every relative link in the Markdown leads to a tracked file and heading, and that the index lists every page."""

import os
import re
import sys
from collections import Counter
from pathlib import Path
from urllib.parse import unquote, urlsplit

from pages import FENCE, ROOT, tracked_files

INDEX = Path("docs/README.md")


def anchors(page: str) -> set[str]:
    r"""The anchors that GitHub gives to a page's headings.

    >>> sorted(anchors("# Next month's `file`\n## 1. A\n## 1. A\n```sh\n# a comment\n```\n"))
    ['1-a', '1-a-1', 'next-months-file']
    """
    headings = re.findall(r"^#{1,6} +(.*)", FENCE.sub("", page), re.MULTILINE)
    slugs = Counter(re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings)
    return {f"{slug}-{repeat}" if repeat else slug for slug, count in slugs.items() for repeat in range(count)}


def links(page: str) -> list[str]:
    r"""The targets of a page's links and images, outside code.

    >>> links("[`a`](a.md#b) ![c](c.png) `[d](e)`\n\n[f]: g.md\n")
    ['a.md#b', 'c.png', 'g.md']
    """
    prose = re.sub(r"`[^`]*`", "", FENCE.sub("", page))
    return re.findall(r"\]\(([^)\s]+)", prose) + re.findall(r"^\[[^\]]+\]: +(\S+)", prose, re.MULTILINE)


def main() -> None:
    files = tracked_files()
    paths = {*files, *(folder for file in files for folder in file.parents)}
    pages = {file: (ROOT / file).read_text() for file in files if file.suffix == ".md"}
    faults, indexed, count = [], {INDEX}, 0
    for file, page in pages.items():
        for link in links(page):
            url = urlsplit(link)
            if url.scheme:
                continue
            count += 1
            target = Path(os.path.normpath(file.parent / unquote(url.path))) if url.path else file
            if target not in paths:
                faults.append(f"{file}: {link} leads to no tracked file")
            elif url.fragment and url.fragment not in anchors(pages.get(target, "")):
                faults.append(f"{file}: {link} leads to no heading")
            if file == INDEX:
                indexed.add(target)
    faults += [f"{INDEX} does not list {file}" for file in pages if file.parts[0] == "docs" and file not in indexed]
    print("\n".join(faults) or f"{count} relative links in {len(pages)} pages resolve")
    sys.exit(bool(faults))


if __name__ == "__main__":
    main()
