"""Each model in conformance/ has a .json beside it: `args`, `exit`, `checks` on the output, an error's `line`, and
patterns that the error `says`."""

import json
import re
from pathlib import Path

import pytest

MODELS = sorted(Path(__file__).with_name("conformance").glob("*/*.rel"))


def pick(node, path):
    """A step is a key, an index, or `key=value` for the row that has it."""
    for step in path.split("/"):
        key, is_search, wanted = step.partition("=")
        if is_search:
            (node,) = (row for row in node if wanted == (row[key] if isinstance(row[key], str) else f"{row[key]:g}"))
        else:
            node = node[int(step) if isinstance(node, list) else step]
    return node


@pytest.mark.parametrize(
    "model", [one for one in MODELS if one.with_suffix(".json").exists()], ids=lambda one: one.stem
)
def test_known_answers(model, cli):
    case = json.loads(model.with_suffix(".json").read_text(encoding="utf-8"))
    outcome = cli("run", model, "--json", *case.get("args", []))
    assert outcome.exit_code == case.get("exit", 0), outcome.stderr
    if "line" in case:
        assert f".rel:{case['line']}:" in outcome.stderr
    without_source = re.sub(r"(?m)^ *\d* \|.*", "", outcome.stderr.replace(str(model), ""))
    for pattern in case.get("says", []):
        assert re.search(pattern, without_source, re.IGNORECASE)
    for check in case.get("checks", []):
        found, expected = pick(json.loads(outcome.stdout), check["path"]), check["expect"]
        if isinstance(expected, list):
            assert sorted(found) == sorted(expected), check["path"]
        elif isinstance(expected, str | bool):
            assert found == expected, check["path"]
        else:
            assert found == pytest.approx(expected, rel=check.get("rel", 0), abs=check.get("abs", 0)), check["path"]
