"""The benchmarks write the user's figures into the manual, and keep their targets to themselves."""

import re
import sys
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from types import SimpleNamespace

import pytest

RUN = Path(__file__).parent.parent / "benchmarks" / "run.py"


@pytest.fixture
def script():
    spec = spec_from_file_location("run", RUN)
    module = module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def test_the_page_has_a_place_for_each_section_and_no_targets(script):
    page = script.PAGE.read_text("utf-8")
    for name in script.SECTIONS:
        assert "new figures" in script.with_part(page, name, "new figures")
    assert not re.search(r"target|\| Met \||\*\*missed", page, re.IGNORECASE)


def test_a_run_replaces_its_own_table_and_no_other(script, tmp_path, monkeypatch, capsys):
    before = script.PAGE.read_text("utf-8")
    page = tmp_path / "performance.md"
    page.write_text(before, "utf-8")
    monkeypatch.setattr(script, "PAGE", page)
    monkeypatch.setattr(script, "version", lambda _: "1.0")
    monkeypatch.setitem(
        sys.modules, "soil", SimpleNamespace(rows=lambda: [("A pad", "2 units", "3 s", False)])
    )
    monkeypatch.setattr(sys, "argv", ["run.py", "--write", "soil"])
    script.main()

    assert "| A pad | 2 units | 3 s | **missed** |" in capsys.readouterr().out
    after = page.read_text("utf-8")
    assert (
        "<!-- soil -->\n\n| Work | Measured |\n|---|---|\n| A pad | 3 s |\n\n<!-- end of soil -->\n" in after
    )
    written = re.compile(r"<!-- (soil|software) -->.*?<!-- end of \1 -->", re.DOTALL)
    assert written.sub("", after) == written.sub("", before)
