"""Run the code blocks of a page of the manual, as a reader would, in the current folder."""

import re
import shlex
from pathlib import Path

from typer.testing import CliRunner

from elastolayer import load_case
from elastolayer.cli.app import app

BLOCK = re.compile(r"^```(python|sh|toml|csv)\n(.*?)^```", re.DOTALL | re.MULTILINE)


def run_page(page):
    """A block of data is saved under the name in its first line. Blocks of plain text are not run."""
    namespace = {"__name__": "__main__"}
    for language, text in BLOCK.findall(page.read_text("utf-8")):
        if language == "python":
            exec(compile(text, str(page), "exec"), namespace)
        elif language == "sh":
            for line in text.replace("\\\n", " ").splitlines():
                program, *arguments = shlex.split(line, comments=True)
                assert program == "elastolayer"
                result = CliRunner().invoke(app, arguments, catch_exceptions=False)
                assert result.exit_code == 0, f"{line}\n{result.output}"
        else:
            named = re.match(r"# (\S+\.(?:toml|csv|ags))\n", text)
            path = Path(named[1] if named else f"unnamed.{language}")
            path.write_text(text, "utf-8")
            if re.search(r"^state =", text, re.MULTILINE):
                assert load_case(path).placed
