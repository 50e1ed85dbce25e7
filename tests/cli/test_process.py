"""The program as a process: imports, consoles, pipes and Ctrl-C."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import elastolayer
from elastolayer.files import write_all

COMMAND = [sys.executable, "-m", "elastolayer"]
PIPES = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and pipes")


@pytest.mark.parametrize(
    "arguments",
    [
        ["-m", "elastolayer", "--help"],
        [
            "-c",
            "import elastolayer.analytic.favre, elastolayer; elastolayer.load_case('example:thesis-strip')",
        ],
    ],
)
def test_nothing_heavy_loads_before_it_is_needed(arguments):
    run = subprocess.run([sys.executable, "-X", "importtime", *arguments], text=True, check=True, **PIPES)
    loaded = {line.rpartition("|")[2].strip().partition(".")[0] for line in run.stderr.splitlines()}
    assert "numpy" in loaded
    assert not loaded & {"pyvista", "vtkmodules", "matplotlib", "skfem", "pint", "openpyxl", "xlsxwriter"}


def test_a_plain_solve_loads_only_what_it_needs():
    script = (
        "import atexit, sys; from elastolayer.cli import main;"
        " atexit.register(lambda: print(*sys.modules, file=sys.stderr)); main()"
    )
    run = subprocess.run(
        [sys.executable, "-c", script, "solve", "example:footing"], text=True, check=True, **PIPES
    )
    loaded = {name.removeprefix("elastolayer.") for name in run.stderr.split()}
    assert "fe.grounds.level.solver" in loaded
    libraries = {
        "scipy",
        "shapely",
        "skfem",
        "matplotlib",
        "pyvista",
        "pint",
        "openpyxl",
        "xlsxwriter",
        "jinja2",
    }
    packages = {"analytic", "comparisons", "design", "sweeps", "sites", "plots", "app", "reference.soil"}
    grounds = {"fe.time", "fe.grounds.uneven", "fe.grounds.boreholes", "fe.grounds.meshed"}
    modules = {"cli.compare", "inputs.tables", "inputs.save", "reference.tension_search"}
    assert not loaded & (libraries | packages | grounds | modules)


def test_every_public_name_loads_and_is_no_module():
    assert all(callable(getattr(elastolayer, name)) for name in elastolayer.__all__)
    assert set(elastolayer.__all__) <= set(dir(elastolayer))
    assert not hasattr(elastolayer, "Solve")


def test_an_ascii_console(tmp_path):
    case = elastolayer.load_case("example:thesis-strip").replace(title="Kögler 南 \x1b[2J")
    elastolayer.save_case(case, tmp_path / "case.toml")
    environment = os.environ | {"PYTHONIOENCODING": "ascii"}
    run = subprocess.run(
        [*COMMAND, "solve", tmp_path / "case.toml", "--all"], env=environment, check=True, **PIPES
    )
    assert run.stdout.splitlines()[0] == b"Koegler ?  [2J"
    assert b"(kg/cm2)" in run.stdout


@posix_only
def test_ctrl_c_ends_cleanly(tmp_path):
    os.mkfifo(tmp_path / "case.toml")
    with subprocess.Popen(
        [*COMMAND, "solve", "case.toml", "--out", "results"],
        cwd=tmp_path,
        # A test run in the background inherits an ignored SIGINT.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        **PIPES,
    ) as process:
        # Opening returns once the command is reading its case.
        with (tmp_path / "case.toml").open("w"):
            process.send_signal(signal.SIGINT)
        assert process.communicate(timeout=60) == (b"", b"interrupted\n")
    assert process.returncode == 130
    assert not (tmp_path / "results").exists()


@posix_only
def test_a_closed_pipe_is_no_error():
    reader, writer = os.pipe()
    os.close(reader)
    run = subprocess.run([*COMMAND, "example"], stdout=writer, stderr=subprocess.PIPE, check=False)
    os.close(writer)
    assert run.stderr == b""
    assert run.returncode == 141


@pytest.mark.skipif(sys.platform != "linux", reason="workers are forked, and /dev/full exists, only on Linux")
class TestOnLinux:
    def test_workers_end_with_their_parent(self):
        script = (
            "import os, time; os.sched_getaffinity = lambda _: {0, 1}\n"
            "from elastolayer.report.workers import run_all\n"
            "run_all([lambda: (print(flush=True), time.sleep(40))] * 2, forked=True)"
        )
        with subprocess.Popen([sys.executable, "-c", script], **PIPES) as process:
            process.stdout.readline()
            process.terminate()
            # The pipes close only once every worker has gone.
            process.communicate(timeout=20)
        assert process.returncode == -signal.SIGTERM

    def test_a_full_disk_is_named(self):
        with Path("/dev/full").open("w") as full:
            run = subprocess.run([*COMMAND, "example"], stdout=full, stderr=subprocess.PIPE, check=False)
        assert (run.returncode, run.stderr.count(b"\n")) == (2, 1)
        assert b"the disk is full" in run.stderr


@posix_only
def test_termination_while_writing_leaves_the_earlier_files(tmp_path):
    def pieces():
        yield "{"
        signal.raise_signal(signal.SIGTERM)

    (tmp_path / "a.txt").write_text("old")
    with pytest.raises(SystemExit, match="143"):
        write_all(tmp_path, {"a.txt": "new", "b.json": pieces()})
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"a.txt": "old"}
