"""What an audit prints: a line for each case, and one table at the end."""

import math

HEADINGS = (
    *("Family", "Cases", "Refused", "Failed", "Values", "Sharp"),
    *("Cases over", "Values over", "Worst true/stated"),
)


def _worst(checks):
    """A check of a rule has no ratio."""
    return max((check.excess for check in checks if not math.isnan(check.excess)), default=math.nan)


def _ratio(value):
    if math.isnan(value):
        return ""
    return f"{value:.2f}" if value < 1e3 else "over 1,000"


def case_line(outcome):
    label = f"{outcome.family} {outcome.seed}, {outcome.seconds:.1f} s"
    if outcome.failure:
        return f"{label}: FAILED, {outcome.failure}".rstrip()
    if outcome.refusal:
        return f"{label}: refused, {outcome.refusal}"
    values = sum(check.values for check in outcome.checks)
    lines = [f"{label}: {values:,} values, worst {_ratio(_worst(outcome.checks)) or 'none'}"]
    for check in outcome.checks:
        if check.exceeded:
            size = "" if math.isnan(check.excess) else f", by up to {check.excess:.3g} times"
            lines.append(f"    OVER: {check.name} against {check.against}, {check.exceeded} values{size}")
    return "\n".join(lines)


def _sharp(checks):
    """The mean share of a check's values at which its reference is the more accurate."""
    shares = [check.sharp / check.values for check in checks if check.sharp is not None and check.values]
    return f"{sum(shares) / len(shares):.0%}" if shares else ""


def _row(label, outcomes):
    checks = [check for outcome in outcomes for check in outcome.checks]
    cells = (
        label,
        len(outcomes),
        sum(bool(outcome.refusal) for outcome in outcomes),
        sum(bool(outcome.failure) for outcome in outcomes),
        f"{sum(check.values for check in checks):,}",
        _sharp(checks),
        sum(any(check.exceeded for check in outcome.checks) for outcome in outcomes),
        sum(check.exceeded for check in checks),
        _ratio(_worst(checks)),
    )
    return "| " + " | ".join(map(str, cells)) + " |"


def summary_table(families, outcomes):
    """A row for each family, one for each script that has several, and one for all."""
    rows = ["| " + " | ".join(HEADINGS) + " |", "|---" + "|--:" * (len(HEADINGS) - 1) + "|"]
    for script in dict.fromkeys(family.script for family in families):
        own = [family for family in families if family.script == script]
        for family in own:
            rows.append(_row(f"`{family}`", [outcome for outcome in outcomes if outcome.family == family]))
        if len(own) > 1:
            rows.append(_row(f"**`{script}`**", [outcome for outcome in outcomes if outcome.family in own]))
    return "\n".join([*rows, _row("**All**", outcomes)])
