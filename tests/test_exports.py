"""What the four libraries promise."""

import importlib
import pkgutil
import re
from pathlib import Path

import pytest

PACKAGES = ["optimizer", "scenarios", "sim", "reports"]


@pytest.mark.parametrize("name", PACKAGES)
def test_every_export_has_a_docstring_and_hides_no_module(name):
    package = importlib.import_module(name)
    assert not set(package.__all__) & {module.name for module in pkgutil.iter_modules(package.__path__)}
    for export in package.__all__:
        docstring = getattr(package, export).__doc__
        assert docstring, export
        assert not docstring.startswith(f"{export}("), export  # what a dataclass without one is given


def test_the_docs_import_no_inner_module():
    inner = re.compile(rf"^(?:from|import) (?:{'|'.join(PACKAGES)})\..*", re.MULTILINE)
    pages = list((Path(__file__).parents[1] / "docs").glob("*.md"))
    assert pages
    assert [line for page in pages for line in inner.findall(page.read_text("utf-8"))] == []
