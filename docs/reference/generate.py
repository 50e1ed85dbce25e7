"""Write the reference pages that follow from the code: `python docs/reference/generate.py`.

The keys come from the schema, the commands from typer, and the Python names from their docstrings.
tests/public_surface.txt says which names are public. A test fails while a page is out of date.
"""

import enum
import inspect
import re
import sys
import textwrap
import typing
from collections import defaultdict
from collections.abc import Iterable, Iterator
from importlib import import_module
from pathlib import Path

import typer.main

from elastolayer.app.editing.meanings import meanings
from elastolayer.cli.app import app
from elastolayer.inputs import schema
from elastolayer.model.base.record import Record

HERE = Path(__file__).parent
SURFACE = HERE.parent.parent / "tests" / "public_surface.txt"
NOTICE = "<!-- Written by docs/reference/generate.py. Edit the code that it reads, and run it again. -->"

# Only a file has these keys, so no class describes them.
FILE_KEYS = {
    "format": f"The version of the file's format, now {schema.FORMAT}. A newer one is refused.",
    "start_date": "The day on which time starts, once anything is given by a [date](time.md#dates).",
    "shape": "Each shape takes [its own keys of size](case-file.md#the-shapes-of-loads).",
}
# The page that explains each command, or what it gives.
COMMAND_PAGES = {
    "app": "workbench.md",
    "solve": "results.md#solve",
    "compare": "results.md#compare",
    "calibrate": "results.md#calibrate",
    "springs": "springs.md",
    "sweep": "sweeps.md",
    "maps": "sweeps.md#validity-maps",
    "validate": "results.md#validate",
    "view": "pictures.md",
    "import": "site-files.md",
    "example": "results.md#example",
}
_FIELD_LIST = re.compile(r"^(Args|Attributes|Raises):\n((?:    .*\n?)+)", re.MULTILINE)
_FIELD = re.compile(r"^    (\S[^:\n]*): (.*(?:\n {8}.*)*)", re.MULTILINE)


def table(headings: Iterable[str], rows: Iterable[Iterable[str]]) -> str:
    headings = list(headings)
    lines = [headings, ["---"] * len(headings), *rows]
    return "\n".join("| " + " | ".join(cell.replace("|", r"\|") for cell in line) + " |" for line in lines)


def page(title: str, *blocks: str) -> str:
    return "\n\n".join([NOTICE, f"# {title}", *filter(None, blocks)]) + "\n"


def escaped(text: str) -> str:
    """Plain text as Markdown. What stands in backticks is code already."""
    parts = re.split(r"(`[^`]*`)", text)
    parts[::2] = [re.sub(r"[*<]|(?<=\])\(|(?<![^\W_])_|_(?![^\W_])", r"\\\g<0>", part) for part in parts[::2]]
    return "".join(parts)


# Keys


def with_default(meaning: str, default: object) -> str:
    return f"{meaning} The default is `{default}`." if default else meaning


def what_it_holds(spec: schema.Spec, meaning: str) -> str:
    """What the schema adds to a key's meaning."""
    match spec:
        case schema.Word(choices=choices) if not all(choice in meaning for choice in choices):
            return f" It is one of {', '.join(f'`{choice}`' for choice in choices)}."
        case schema.Rows(columns=columns):
            return f" In a table its columns are {', '.join(f'`{column}`' for column in columns)}."
        case schema.Table(limit=limit) if limit:
            return f" There may be up to {limit:,}."
    return ""


def key_sections(spec: schema.Table, path: tuple[str, ...]) -> Iterator[str]:
    known = meanings(path)
    names = [name for name in known if name in spec.keys] + [name for name in spec.keys if name not in known]
    rows = []
    for name in names:
        inner = spec.keys[name]
        meaning = FILE_KEYS.get(name) or escaped(known[name].help)
        default = known[name].default if name in known else None
        default = str(default).lower() if isinstance(default, bool) else default
        label = f"[`{name}`](#{''.join([*path, name])})" if isinstance(inner, schema.Table) else f"`{name}`"
        rows.append((label, with_default(meaning + what_it_holds(inner, meaning), default)))
    dotted = ".".join(path)
    if not path:
        yield "## The whole case"
    elif spec.limit:
        yield f"## `[[{dotted}]]`"
    else:
        yield f"## `[{dotted}]`"
    yield table(("Key", "Meaning"), rows)
    for name in names:
        if isinstance(inner := spec.keys[name], schema.Table):
            yield from key_sections(inner, (*path, name))


def keys_page() -> str:
    introduction = (
        "These are all the keys of a case file. The kind of each number stands in brackets. A bare number is"
        " in the\ncase's units, and any number may be [text with a unit](case-file.md#numbers-and-units)."
        " [Case files](case-file.md)\nhas the rules that span several keys."
    )
    return page("Keys", introduction, *key_sections(schema.CASE, ()))


# Commands


def option_row(parameter: typing.Any, annotation: typing.Any) -> tuple[str, str]:
    choices = [kind for kind in (annotation, *typing.get_args(annotation)) if isinstance(kind, enum.EnumType)]
    default = getattr(parameter.default, "value", parameter.default)
    if parameter.param_type_name == "argument":
        label = f"`{parameter.metavar or parameter.name.upper()}`"
    elif parameter.is_flag:
        label = ", ".join(f"`{name}`" for name in parameter.opts)
    else:
        value = "|".join(choice.value for choice in choices[0]) if choices else parameter.metavar or "VALUE"
        label = ", ".join(f"`{name} {value}`" for name in parameter.opts)
    return label, with_default(escaped(parameter.help or ""), default)


def commands_page() -> str:
    commands = typer.main.get_command(app).commands
    functions = {own.name or own.callback.__name__: own.callback for own in app.registered_commands}
    blocks = [
        "Run each as `elastolayer COMMAND`, or as `python -m elastolayer COMMAND`. `CASE` is a"
        " [case file](case-file.md), or\n`example:NAME`. [Results](results.md#what-the-commands-share) has"
        " the exit statuses and what is printed where.",
        table(
            ("Command", "Gives"),
            ((f"[`{name}`](#{name})", escaped(own.help.split("\n\n")[0])) for name, own in commands.items()),
        ),
    ]
    for name, command in commands.items():
        annotations = {
            key: own.annotation for key, own in inspect.signature(functions[name]).parameters.items()
        }
        rows = [option_row(own, typing.get_args(annotations[own.name])[0]) for own in command.params]
        blocks.append(f"## {name}")
        blocks.append(f"{escaped(inspect.cleandoc(command.help))} [More on it]({COMMAND_PAGES[name]}).")
        blocks.append(table(("Argument or option", "Meaning"), rows))
    return page("Commands", *blocks)


# Python names


def public_members() -> dict[str, list[str]]:
    """The public names in each module, and the public attributes of each class."""
    found = defaultdict(list)
    for line in SURFACE.read_text("utf-8").splitlines():
        if re.fullmatch(r"[\w.]+", line):
            owner, _, name = line.rpartition(".")
            found[owner].append(name)
    return found


def parsed(docstring: str | None) -> tuple[str, dict[str, dict[str, str]]]:
    """Its prose as Markdown, and by their heading the lists of names in it."""
    text = inspect.cleandoc(docstring or "")
    lists = {
        heading: {names: escaped(" ".join(words.split())) for names, words in _FIELD.findall(body)}
        for heading, body in _FIELD_LIST.findall(text)
    }
    text = re.sub(r"^Returns:\n(.*)", lambda found: f"Returns: {found[1].strip()}", text, flags=re.MULTILINE)
    paragraphs = re.split(r"\n\n+", _FIELD_LIST.sub("", text).strip())
    # An indented paragraph holds equations, and is shown as it stands.
    return "\n\n".join(part if part.startswith("    ") else escaped(part) for part in paragraphs), lists


def signature(name: str, function: typing.Any) -> str:
    """Without the types, whose spelling changes with Python's version."""
    arguments = [
        own.replace(annotation=own.empty)
        for own in inspect.signature(function).parameters.values()
        if own.name != "self"
    ]
    return f"{name}{inspect.Signature(arguments)}"


def named_table(heading: str, entries: dict[str, str]) -> str:
    rows = [(", ".join(f"`{name}`" for name in names.split(", ")), words) for names, words in entries.items()]
    return table((heading, "Meaning"), rows) if rows else ""


def function_blocks(name: str, function: typing.Any) -> Iterator[str]:
    prose, lists = parsed(function.__doc__)
    call = textwrap.fill(signature(name, function), 90, subsequent_indent="    ", break_on_hyphens=False)
    yield f"```text\n{call}\n```"
    yield prose
    for heading, entries in lists.items():
        yield named_table({"Args": "Argument"}.get(heading, heading), entries)


def class_blocks(kind: type, members: list[str]) -> Iterator[str]:
    """What it inherits is listed with its own, since its bases are not public."""
    yield parsed(kind.__doc__)[0]
    bases = [base for base in kind.__mro__ if base.__module__.startswith("elastolayer")]
    entries: dict[str, str] = {}
    described: set[str] = set()
    for base in bases:
        lists = parsed(base.__doc__)[1]
        for names, words in (lists.get("Args", {}) | lists.get("Attributes", {})).items():
            if new := [name for name in names.split(", ") if name not in described]:
                entries[", ".join(new)] = words
                described.update(new)
    undescribed = []
    for name in (name for name in members if name not in described):
        member = inspect.getattr_static(kind, name, None)
        is_code = inspect.isroutine(member) or inspect.isdatadescriptor(member)
        # A named tuple's fields have a docstring that only counts them.
        words = inspect.getdoc(member) if is_code and name not in getattr(kind, "_fields", ()) else None
        label = signature(name, getattr(kind, name)) if is_code and callable(getattr(kind, name)) else name
        if words:
            prose, lists = parsed(words)
            arguments = [f"`{names}`: {own}" for names, own in lists.get("Args", {}).items()]
            # No space follows a comma, so that the call stays one name.
            entries[label.replace(", ", ",\N{NO-BREAK SPACE}")] = " ".join([*prose.split(), *arguments])
        else:
            undescribed.append(f"`{label}`")
    yield named_table("Key" if issubclass(kind, Record) else "Attribute", entries)
    if undescribed:
        yield f"It {'also has' if entries else 'has'} {', '.join(undescribed)}."


def module_blocks(
    module: str, names: Iterable[str], level: str, public: dict[str, list[str]]
) -> Iterator[str]:
    for name in names:
        value = getattr(import_module(module), name)
        yield f"{level} `{name}`"
        if inspect.isclass(value):
            yield from class_blocks(value, public.get(name, []))
        elif callable(value):
            yield from function_blocks(name, value)
        else:
            yield "A constant, which the module's page of theory explains."


def result_class(name: str, members: list[str]) -> type:
    """The class of a result that no module offers. The package's public names must have been loaded."""
    modules = [module for key, module in sorted(sys.modules.items()) if key.startswith("elastolayer.")]
    for kind in (vars(module).get(name) for module in modules):
        if inspect.isclass(kind) and set(members) <= {*dir(kind), *getattr(kind, "__dataclass_fields__", ())}:
            return kind
    raise LookupError(f"no class {name} has the attributes {members}")


def python_pages() -> dict[str, str]:
    public = public_members()
    top = public["elastolayer"]
    package = import_module("elastolayer")
    classes = [name for name in top if inspect.isclass(getattr(package, name))]
    functions = [name for name in top if inspect.isroutine(getattr(package, name))]
    pages = {
        "functions": page(
            "Functions",
            "These are in `elastolayer`.",
            *module_blocks("elastolayer", functions, "##", public),
        ),
        "classes": page(
            "The classes of a case",
            "These are in `elastolayer`. Give their keys by name. [Keys](../keys.md) has the defaults.\n"
            "Each table includes the keys that the class inherits.",
            *module_blocks("elastolayer", classes, "##", public),
        ),
    }
    for short in ("fe", "meshes", "plots"):
        module = f"elastolayer.{short}"
        pages[short] = page(f"`{module}`", *module_blocks(module, public[module], "##", public))

    blocks = [
        "Each law is a module of plain functions. The [theory](../../theory/laws/index.md) explains them."
    ]
    for module in (name for name in public if name.startswith("elastolayer.analytic.")):
        blocks += [f"## `{module.rpartition('.')[2]}`", parsed(import_module(module).__doc__)[0]]
        blocks += module_blocks(module, public[module], "###", public)
    pages["analytic"] = page("`elastolayer.analytic`", *blocks)

    solved = [name for name in public["elastolayer.model"] if name not in top]
    offered = {name for owner, names in public.items() if owner.startswith("elastolayer") for name in names}
    blocks = ["Each table includes the attributes that the class inherits.", "## In `elastolayer.model`"]
    blocks += module_blocks("elastolayer.model", solved, "###", public)
    blocks.append("## What the other functions return")
    for name in (name for name in public if not name.startswith("elastolayer") and name not in offered):
        blocks += [f"### `{name}`", *class_blocks(result_class(name, public[name]), public[name])]
    pages["results"] = page("The classes of results", *blocks)
    return pages


def pages() -> dict[Path, str]:
    found = {HERE / "keys.md": keys_page(), HERE / "commands.md": commands_page()}
    return found | {HERE / "python" / f"{name}.md": text for name, text in python_pages().items()}


if __name__ == "__main__":
    for path, text in pages().items():
        path.write_text(text, "utf-8")
