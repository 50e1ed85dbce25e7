"""Write the tables of docs/theory/validation.md from a run of `validate`."""

from collections import defaultdict
from pathlib import Path

from elastolayer import validate

PAGE = Path(__file__).with_name("validation.md")
MARK = "<!-- Generated from here on. -->\n"
_IN_FULL = ("Hayes", "Giroud", "Gibson", "AMADEUS")
_METHODS = ("law", "fe", "exact", "skfem")


def _table(header: str, rows: list[tuple]) -> str:
    lines = [header.split(", "), ["---"] * len(header.split(", ")), *dict.fromkeys(rows)]
    return "".join(f"| {' | '.join(str(cell).replace('|', '&#124;') for cell in line)} |\n" for line in lines)


def tables(validation) -> str:
    by_source = defaultdict(list)
    for check in validation.checks:
        by_source[check.source].append(check)
    counts = [
        (
            source,
            "yes" if checks[0].in_print else "no",
            *(sum(check.method == method for check in checks) or "" for method in _METHODS),
            sum(not check.passed for check in checks),
        )
        for source, checks in by_source.items()
    ]
    benchmarks = [
        (
            check.source.split(",")[0],
            check.quantity,
            f"{check.published:g}",
            f"{check.computed:.4g}",
            check.note,
        )
        for check in validation.checks
        if check.source.startswith(_IN_FULL) and check.method == "fe"
    ]
    errata = [
        (check.source, check.quantity, f"{check.published:g}", f"{check.corrected:g}", check.note)
        for check in validation.errata
        if not check.source.startswith(_IN_FULL)
    ]
    sections = {
        "Checks by source": _table(
            "Source, Published, By the law, By finite elements, By the exact method, By scikit-fem, Failed",
            counts,
        ),
        "Public benchmarks": _table("Source, Quantity, Published, Finite elements, Note", benchmarks),
        "Errata": _table("Source, Quantity, Published, Right, Why", errata),
    }
    return "".join(f"\n## {title}\n\n{table}" for title, table in sections.items())


if __name__ == "__main__":
    PAGE.write_text(PAGE.read_text("utf-8").split(MARK)[0] + MARK + tables(validate()), "utf-8")
