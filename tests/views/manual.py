"""Draws the manual's pictures by the very commands that its pages show.

``python -m tests.views.manual`` renews the files in docs/.
"""

import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.helpers import ROOT, cli

# The page that shows each picture, and has the command or the Python session that draws it.
PAGES = {
    "yeast.png": "README.md",
    "spread.png": "docs/graphs.md",
    "why.png": "docs/tutorial.md",
    "apoptosis.png": "docs/reprogramming.md",
}


def draw(name, folder):
    """Follow a page in `folder` until it has drawn its picture, and return that file."""
    text = (ROOT / PAGES[name]).read_text(encoding="utf-8")
    text = text[: re.search(rf"!\[.*\]\(.*{re.escape(name)}\)", text).start()]
    shutil.copytree(ROOT / "examples", folder / "examples")
    # The page's Python comes first, since it may save the model that a command reads.
    session = "\n".join(re.findall(r"^(?:>>>|\.\.\.) (.*)$", text, re.MULTILINE))
    subprocess.run([sys.executable, "-c", session], cwd=folder, check=True, timeout=120)
    for line in re.findall(rf"^bnctrl (.* --plot {re.escape(name)}\b.*)$", text, re.MULTILINE):
        done = cli(*shlex.split(line.partition(" > ")[0]), cwd=folder)
        assert done.returncode == 0, done.stderr
    assert (folder / name).exists(), f"nothing in {PAGES[name]} draws {name}"
    return folder / name


if __name__ == "__main__":
    for picture in PAGES:
        with tempfile.TemporaryDirectory() as scratch:
            shutil.copyfile(draw(picture, Path(scratch)), ROOT / "docs" / picture)
