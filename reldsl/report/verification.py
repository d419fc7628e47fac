"""The table of `reldsl verify`."""

from reldsl.measures.verification import FALSE_ALARM, Comparison, Unchecked, Verification
from reldsl.report.numbers import digits_for, interval, number
from reldsl.report.terminal import print_remarks, print_table, printing


def label_of(entry: Comparison | Unchecked) -> str:
    return f"{entry.measure}: {entry.figure}" if entry.figure else entry.measure


def cells_of(comparison: Comparison) -> dict[str, str]:
    unit, digits = comparison.unit, min(6, digits_for(comparison.low, comparison.high))
    return {
        "result": label_of(comparison),
        "computed": number(comparison.computed, unit, digits),
        "simulated": "none" if comparison.simulated is None else number(comparison.simulated, unit, digits),
        "interval": interval(comparison.low, comparison.high, unit, digits),
        "runs": f"{comparison.runs:,}",
        "verdict": comparison.verdict.replace("disagrees", "DISAGREES"),
    }


def conclusion_of(found: Verification) -> str:
    counts = (
        f"Agree: {found.counted('agrees')}. Disagree: {found.counted('disagrees')}. "
        f"Too rare to check: {found.counted('too rare to check')}."
    )
    return f"{counts} The intervals hold all together with a confidence of {1 - FALSE_ALARM:.1%}."


def print_verification(found: Verification) -> None:
    with printing() as console:
        print_remarks(console, [found.model], indent=0, style="bold")
        if found.comparisons:
            console.print()
            print_table(console, list(map(cells_of, found.comparisons)))
            print_remarks(console, ["", conclusion_of(found)], indent=0, style="")
        if found.unchecked:
            print_remarks(console, ["", "Not checked"], indent=0, style="bold")
            print_remarks(console, [f"{label_of(one)}: {one.reason}" for one in found.unchecked], style="")
