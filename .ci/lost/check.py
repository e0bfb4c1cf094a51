"""The LoST and PIDF-LO checks that need outside tools or data. Run it through check-lost.sh."""

import subprocess
import sys
from itertools import product
from pathlib import Path
from tempfile import TemporaryDirectory

import kamailio
import replies
import resolved
from harness import LVF, SHARED, serving


def main() -> None:
    data = SHARED / "data/cambridge"
    with TemporaryDirectory() as folder:
        work, database = Path(folder), f"sqlite://{folder}/city.db"
        subprocess.run([LVF, "import", data / "cambridge.gpkg", "--database", database], check=True)
        with serving("--database", database) as city:
            for name, way in product(["verdicts", "inside"], ["json", "pidf", "lost"]):
                verdicts = [SHARED / "tools/check_verdicts.py", f"http://{city}", data / f"{name}.jsonl.gz", way]
                subprocess.run([sys.executable, *map(str, verdicts)], check=True)
            replies.check(city, work)
            resolved.check(city, work)
        kamailio.check(work)


if __name__ == "__main__":
    main()
