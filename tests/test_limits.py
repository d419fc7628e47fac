"""The table of limits is that of the code, and past a limit the refusal comes within a cap on memory and CPU time."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

from reldsl.measures.importance import MAX_ROWS
from reldsl.measures.request import MAX_LEVELS, MAX_LEVELS_TIMES_POINTS, MAX_POINTS
from reldsl.measures.study import MAX_RUNS
from reldsl.model.block_kinds import MAX_ARRAY
from reldsl.model.expressions import MAX_UNKNOWNS
from reldsl.model.graph import MAX_TAKEN_APART
from reldsl.model.includes import MAX_INCLUDE_DEPTH
from reldsl.model.inputs import MAX_INPUT_BYTES
from reldsl.model.networks import MAX_LINKS
from reldsl.model.templates import MAX_EXPANDED_PARTS, MAX_TEMPLATE_DEPTH
from reldsl.syntax.builder import MAX_NESTING
from reldsl.syntax.parser import MAX_TOKENS
from reldsl.syntax.reading import MAX_FILE_BYTES

LIMITS = {
    "a model's file": [MAX_FILE_BYTES >> 20, MAX_TOKENS],
    "a parts list's file": [MAX_INPUT_BYTES >> 20],
    "includes": [MAX_INCLUDE_DEPTH],
    "brackets": [MAX_NESTING],
    "signs and powers in a row": [MAX_NESTING],
    "dots and indices in a path": [MAX_NESTING],
    "names defined by other names": [],
    "fuzzy numbers in one value": [MAX_UNKNOWNS],
    "an array": [MAX_ARRAY],
    "an array whose members are told apart": [MAX_TAKEN_APART],
    "a `network`": [MAX_LINKS],
    "templates": [MAX_TEMPLATE_DEPTH, MAX_EXPANDED_PARTS],
    "`points`": [MAX_POINTS],
    "`levels`": [MAX_LEVELS, MAX_LEVELS_TIMES_POINTS],
    "`runs`": [MAX_RUNS],
    "`importance`": [MAX_ROWS],
}


def test_the_table_has_the_limits_of_the_code():
    page = (Path(__file__).parents[1] / "docs/language.md").read_text(encoding="utf-8")
    rows = re.findall(r"(?m)^\| (.*?) \| (.*) \|$", page.split("\n## Limits\n")[1].split("\n## ")[0])[1:]
    assert {
        what: [int(one.replace(",", "")) for one in re.findall(r"\d[\d,]*", limit)] for what, limit in rows
    } == LIMITS


LAW = "{ life = exponential(mttf = 1000 h) }"
HUGE = f"element a[{MAX_ARRAY}] {LAW}\n"
ASK = "\ncompute r = reliability(s, at = 1 h)"


def lines(pattern, count):
    return "".join(pattern.replace("<n>", str(place + 1)).replace("<m>", str(place)) + "\n" for place in range(count))


def templates(count, step, base=f"element e {LAW}\nreturn e"):
    rest = lines(f"template t<n>() {{\nreturn {step}\n}}", count)
    return f"template t0() {{\n{base}\n}}\n{rest}system s = t{count}(){ASK}"


# Each makes a model, beside what the command has to say of it; None if it has to run.
CASES = {
    "file": (lambda: " " * (MAX_FILE_BYTES + 1), "is larger than 64 MB"),
    "tokens": (lambda: "let x = " + "1+" * 30_000_000 + "1", "words, signs and lines"),
    "long_string": (lambda: 'let x = "' + "x" * 30_000_000 + '"', None),
    "brackets": (lambda: "let x = " + "(" * 100_000, "brackets nest more than"),
    "tower": (lambda: "let x = " + "9^" * 5000 + "9", "signs and powers follow each other"),
    "short_tower": (lambda: "let x = 9^9^9^9^9", "out of range"),
    "signs": (lambda: "let x = " + "- " * 5000 + "y", "signs and powers follow each other"),
    "path": (lambda: "system s = a" + ".b[1]" * 100_000, "dots and indices follow each other"),
    "long_line": (lambda: "require " + "a > 1 " * 200_000, "unexpected `>`"),
    "syntax_errors": (lambda: "let x = = 1\n" * 100_000, "unexpected `=`"),
    "unknown_names": (lambda: lines("let value_<n> = other_<n>", 8000), "and 7950 more"),
    "unknowns": (lambda: "let x = " + " + ".join(["interval(1, 2)"] * 5000), "more than 1,000 fuzzy numbers"),
    "doubling_lets": (
        lambda: (
            "let x0 = 1 ± 0.1\n"
            + lines("let x<n> = (x<m> + x<m>) / 2", 2000)
            + f"element s {{ life = exponential(rate = x2000 /h) }}{ASK}"
        ),
        None,
    ),
    "doubling_blocks": (
        lambda: f"element b0 {LAW}\n" + lines("block b<n> = parallel(b<m>, b<m>)", 2000) + f"block s = b2000{ASK}",
        None,
    ),
    "doubling_templates": (lambda: templates(28, "series(t<m>(), t<m>())"), "templates would make more than"),
    "doubling_errors": (lambda: templates(16, "series(t<m>(), t<m>())", "return nope"), "`nope` is not defined"),
    "deep_templates": (lambda: templates(MAX_TEMPLATE_DEPTH, "t<m>()"), "templates call each other more than"),
    "deep_bodies": (lambda: templates(25, "series(" * 90 + "t<m>()" + ")" * 90), "too deeply"),
    "array": (lambda: f"element a[{MAX_ARRAY + 1}] {LAW}", "10,000,000"),
    "vote": (lambda: f"{HUGE}block s = vote(a){ASK}", "too large to evaluate"),
    "network": (lambda: f"{HUGE}block s = network(in -> a -> out){ASK}", "at most 100,000 members"),
    "shared": (lambda: f"{HUGE}block s = series(vote(a, k = 2), a[1]){ASK}", "one by one"),
    "standby": (lambda: f"{HUGE}block s = standby(a, k = 5000000, dormancy = 0.5){ASK}", "states"),
    "common": (lambda: f"{HUGE}common c {{ members = [a], beta = 1% }}\nblock s = vote(a, k = 2){ASK}", None),
    "importance": (lambda: f"{HUGE}compute r = importance(parallel(a), at = 1 h)", "1,000,000 rows"),
    "cutsets": (lambda: f"{HUGE}compute r = cutsets(parallel(a), at = 1 h)", "more than 100,000 elements"),
    "points": (lambda: f"element s {LAW}\ncompute r = hazard(s, at = 0 .. 1 y, points = 1e9)", "100,000"),
    "runs": (lambda: f"element s {LAW}\ncompute r = mttf(s, method = simulate, runs = 1e13)", "1,000,000,000,000"),
    "levels": (lambda: f"element s {LAW}\ncompute r = mttf(s, levels = 1e9)", "1,001"),
}


@pytest.mark.skipif(sys.platform != "linux", reason="the caps are those of Linux")
@pytest.mark.parametrize("case", CASES)
def test_under_a_cap(case, model_file):
    import resource

    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30))
        resource.setrlimit(resource.RLIMIT_CPU, (20, 20))

    make, says = CASES[case]
    command = [sys.executable, "-m", "reldsl", "run", name := model_file(make())]
    outcome = subprocess.run(command, capture_output=True, encoding="utf-8", preexec_fn=cap, check=False)
    Path(name).unlink()
    assert outcome.returncode == (2 if says else 0), outcome.stderr[:500]
    assert (says or "") in outcome.stderr
    assert len(outcome.stderr) < 30_000


@pytest.mark.parametrize(
    ("arguments", "says"),
    [
        (["run", "absent.rel"], "cannot read absent.rel: No such file"),
        (["run", "folder"], "cannot read folder: it is a folder"),
        (["run", "of_a_folder.rel"], "folder is not a file"),
        (["run", "of_nothing.rel"], "cannot read absent.rel"),
        (["run", "first.rel"], "in a cycle: first.rel → second.rel → first.rel"),
        (["run", "deep0.rel"], "includes nest more than"),
        (["report", "model.rel", "-o", "folder"], "cannot write folder"),
        (["report", "model.rel", "-o", "absent/model.html"], "cannot write absent"),
    ],
)
def test_files_that_will_not_do(arguments, says, cli, model_file):
    model_file(f"element s {LAW}{ASK}")
    Path("folder").mkdir()
    includes = {"of_a_folder": "folder", "of_nothing": "absent.rel", "first": "second.rel", "second": "first.rel"}
    for name, included in (includes | {f"deep{place}": f"deep{place + 1}.rel" for place in range(60)}).items():
        model_file(f'include "{included}"', f"{name}.rel")
    outcome = cli(*arguments)
    assert outcome.exit_code == 2
    assert says in outcome.stderr
