"""What a release offered, every later one offers; and nothing becomes public by accident."""

import inspect
import re
from importlib import import_module
from pathlib import Path

import public_surface

MANUAL = "".join(page.read_text("utf-8") for page in (Path(__file__).parent.parent / "docs").rglob("*.md"))


def test_the_surface_is_the_recorded_one():
    found, promised = public_surface.surface(), public_surface.recorded()
    assert sorted(promised - found) == [], "users' programs rely on these"
    assert sorted(found - promised) == [], "if these are meant for good, run tests/public_surface.py"


def test_the_manual_names_every_public_function_class_and_option():
    lines = public_surface.recorded()
    names = {match[1] for line in lines if (match := re.fullmatch(r"elastolayer[\w.]*\.(\w+)", line))}
    names |= {match[1] for line in lines if (match := re.fullmatch(r"\$ \w+ (--[\w-]+)", line))}
    assert len(names) > 100
    assert sorted(name for name in names if not re.search(rf"{name}\b", MANUAL)) == []


def test_every_public_function_describes_each_of_its_arguments():
    modules = [import_module(f"elastolayer{name}") for name in public_surface.MODULES]
    public = {getattr(module, name) for module in modules for name in module.__all__ if name[0].islower()}
    functions = [own for own in public if inspect.isfunction(own)]
    assert len(functions) > 100
    undescribed = []
    for function in functions:
        listed = re.findall(r"^    ([\w, ]+): ", inspect.getdoc(function).partition("Args:")[2], re.MULTILINE)
        missing = set(inspect.signature(function).parameters) - set(", ".join(listed).split(", "))
        undescribed += [f"{function.__name__}({name})" for name in missing]
    assert sorted(undescribed) == []
