"""Run each study in docs/what-if.md again, and put its output in the block below it.

    python -m benchmarks.what_if

Then read the page: the words beside each result must still be true.
"""

from __future__ import annotations

import re
import shlex
import subprocess
import sys
from pathlib import Path

PAGE = Path(__file__).parents[1] / "docs" / "what-if.md"
STUDY = re.compile(r"(```sh\n(sawfloor compare [^`]*)```\n\n```text\n)[^`]*```")


def refreshed(study: re.Match[str]) -> str:
    arguments = shlex.split(study[2].replace("\\\n", " "))
    command = [sys.executable, "-m", *arguments, "--no-save"]
    output = subprocess.run(command, check=True, stdout=subprocess.PIPE, encoding="utf-8").stdout
    print(output)
    return study[1] + "".join(f"{line.rstrip()}\n" for line in output.splitlines()) + "```"


if __name__ == "__main__":
    PAGE.write_text(STUDY.sub(refreshed, PAGE.read_text("utf-8")), "utf-8", newline="\n")
