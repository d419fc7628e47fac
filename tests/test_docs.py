"""The README, docs/ and examples/ against the product."""

import doctest
import re
import shlex
import shutil
from pathlib import Path

import pytest

import reldsl
from reldsl.cli import main
from reldsl.fuzzy.defuzzify import DEFUZZIFIERS
from reldsl.laws import LAWS
from reldsl.measures.life_measures import CONDITIONS
from reldsl.measures.queries import MEASURES, OPTIONS
from reldsl.model.arithmetic import FUNCTIONS
from reldsl.model.block_kinds import BLOCKS
from reldsl.model.declarations import FORMS
from reldsl.model.elements import ELEMENT
from reldsl.model.helpers import HELPERS
from reldsl.model.upkeep import CONTROL
from reldsl.signature import REQUIRED
from reldsl.units import UNITS

ROOT = Path(__file__).parents[1]
PAGES = {page: page.read_text(encoding="utf-8") for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]}
ALL_TEXT = "\n".join(PAGES.values())
LANGUAGE, COMMANDS = PAGES[ROOT / "docs/language.md"], PAGES[ROOT / "docs/commands.md"]
# Many signatures share these, so they are documented once.
SHARED = (*OPTIONS, *CONDITIONS, BLOCKS["series"].signature.by_name["crews"])
NUMBER = r"\d+\.\d+(?:e[-+]?\d+)?|\d+e[-+]?\d+"


def blocks(text, language):
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```$", text)


def pages_with(language):
    return pytest.mark.parametrize(
        "page", [page for page, text in PAGES.items() if blocks(text, language)], ids=lambda page: page.name
    )


@pytest.fixture
def models(page, model_file):
    """The page's models as files in the working folder, beside a copy of examples/."""
    shutil.copytree(ROOT / "examples", "examples", ignore=shutil.ignore_patterns("*.html"))
    names = []
    for place, block in enumerate(blocks(PAGES[page], "rel")):
        named = re.match(r"# (\w+\.rel)\n", block)
        names.append(model_file(block, named[1] if named else f"block_{place}.rel"))
    return names


@pytest.mark.parametrize("example", sorted(ROOT.glob("examples/*.rel")), ids=lambda example: example.name)
def test_example_runs_and_meets_its_requirements(example, cli):
    outcome = cli("run", example)
    assert outcome.exit_code == 0
    assert "warning:" not in outcome.stderr
    assert "illustrative" in example.read_text(encoding="utf-8")


@pages_with("rel")
def test_models_run(models, cli):
    for name in models:
        outcome = cli("run", name)
        assert (outcome.exit_code == 2) == name.startswith("wrong"), outcome.stderr
        assert "warning" not in outcome.stderr


@pages_with("console")
def test_output_is_as_shown(page, models, cli, update_expected):
    text = PAGES[page]
    for block in blocks(text, "console"):
        command, _, shown = block.partition("\n")
        assert command.startswith("$ reldsl ")
        printed = cli(*shlex.split(command)[2:]).output
        if update_expected:
            text = text.replace(f"```console\n{block}```", f"```console\n{command}\n{printed}```")
            page.write_text(text, encoding="utf-8", newline="\n")
        elif "--json" in command:
            # Unrounded numbers, and error estimates above all, differ between processors.
            assert re.sub(NUMBER, "0", printed) == re.sub(NUMBER, "0", shown)
            ours, theirs = (re.findall(NUMBER, re.sub(r'"error": .*', "", one)) for one in (printed, shown))
            assert list(map(float, ours)) == pytest.approx(list(map(float, theirs)), rel=1e-6, abs=0)
        else:
            assert printed == shown


@pages_with("pycon")
def test_python_sessions(page, models):
    session = doctest.DocTestParser().get_doctest("\n".join(blocks(PAGES[page], "pycon")), {}, page.name, None, 0)
    failed, attempted = doctest.DocTestRunner(verbose=False).run(session)
    assert attempted and not failed


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!\w+:)([^)#\s]*)#?([^)\s]*)\)", PAGES[page]):
        target = (page.parent / path).resolve() if path else page.resolve()
        assert target.exists()
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text(encoding="utf-8"))
            assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]


def calls_in_tables(text):
    """For each `name(a, b = 1)` in the first column of a table: its parameters, with the defaults shown."""
    found = {}
    for cell in re.findall(r"(?m)^\| (.*?) \|", text):
        for name, inside in re.findall(r"`(\w+)\((.*?)\)`", cell):
            written = (one.partition(" = ") for one in inside.split(", ") if one not in ("x", "…"))
            found.setdefault(name, {}).update({parameter: default for parameter, _, default in written})
    return found


def default_of(parameter):
    if parameter.default is REQUIRED or parameter.default is None:
        return ""
    return f"{parameter.default:g}" if isinstance(parameter.default, float) else str(parameter.default).lower()


@pytest.mark.parametrize(("heading", "table"), [("Laws", LAWS), ("Blocks", BLOCKS), ("Measures", MEASURES)])
def test_tables_match_the_signatures(heading, table):
    """Each has a row on some page, and the language reference lists nothing else."""
    documented = calls_in_tables(ALL_TEXT)
    for signature in (entry.signature for entry in table.values()):
        parameters = {one.name: default_of(one) for one in signature.parameters if one not in SHARED}
        assert documented.get(signature.name) == parameters, signature.name
    section = LANGUAGE.split(f"\n## {heading}\n")[1].split("\n## ")[0]
    assert calls_in_tables(section).keys() <= table.keys()


def test_every_word_is_documented():
    for option in (*OPTIONS, *CONDITIONS):
        assert f"| `{option.name}` | " + (f"`{default_of(option)}`" if default_of(option) else "") in LANGUAGE
    for word in [
        *UNITS,
        *FUNCTIONS,
        *DEFUZZIFIERS,
        *ELEMENT.by_name,
        *CONTROL.by_name,
        *HELPERS,
        "crews",
        *BLOCKS,
        *FORMS,
    ]:
        assert re.search(rf"`{re.escape(word)}[`( ]", ALL_TEXT), word


def test_everything_public_is_documented():
    for name in reldsl.__all__:
        assert re.search(rf"\| `{name}[`(]", COMMANDS), name
    for name, command in main.commands.items():
        assert f"| `reldsl {name}" in COMMANDS
        for option in (one for one in command.params if one.param_type_name == "option"):
            assert any(spelling in COMMANDS for spelling in option.opts), option.name
