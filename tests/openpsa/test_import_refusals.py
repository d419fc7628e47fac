"""What cannot be imported is named with its place, and any file gives a model or a diagnostic."""

import re
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from mef import (
    TIME,
    basic,
    component,
    document,
    events,
    fault_tree,
    gate,
    group,
    house,
    one_event,
    parameter,
    tag,
    tree,
    use,
)

import reldsl
from reldsl.formats.openpsa.importing import import_model
from reldsl.syntax.formatter import fold_long_lines, format_source
from reldsl.syntax.reading import source_of

FINE = one_event(0.5)
WRONG = {
    "not well-formed XML": "<opsa-mef><label>a & b</label></opsa-mef>",
    "no element found": "",
    "this is not Open-PSA": "<html/>",
    "there is no gate to import": document(),
    "entities and external DTDs are not read": '<!DOCTYPE opsa-mef [<!ENTITY half "0.5">]>' + FINE,
    "external DTDs are not read": '<!DOCTYPE opsa-mef SYSTEM "mef.dtd">' + FINE,
    "tags nest more than 100 deep": tree(gate("top", "<not>" * 5000 + "</not>" * 5000)),
    "cannot be read as utf-8": one_event(tag("label", "é")).encode("latin-1"),
    "cannot be read as rot13": '<?xml version="1.0" encoding="rot13"?>' + FINE,
    "`a` has no value": one_event(""),
    "`a` is defined twice": one_event(0.5, house("a")),
    "depends on itself: p → q → p": one_event(use("p"), parameter("p", use("q")), parameter("q", use("p"))),
    "`top` depends on itself": tree(gate("top", events("top"))),
    "is a basic-event, not a gate": tree(gate("top", tag("gate", name="a")), basic("a", 0.5)),
    "refer to it as `plant.box.a`": tree(gate("top", events("a")), component("box", basic("a", 0.5), role="private")),
    "1.5, which is not a probability": one_event(1.5),
    "`0,5` is not a number": one_event(tag("float", value="0,5")),
    "beyond the range of numbers": one_event(tag("float", value="1e-400")),
    "this `<div>` has no value": one_event(tag("div", 1, 0)),
    "cannot take -1 here": one_event(tag("exponential", -1, TIME)),
    "has 1 inside it, but takes 2": one_event(tag("exponential", 1e-3)),
    "is asked for in years": one_event(tag("exponential", 1e-3, tag("system-mission-time", unit="years"))),
    "has text in it": one_event("0.5"),
    "the attribute `scale` of `<float>`": one_event(tag("float", value=0.5, scale=2)),
}


@pytest.mark.parametrize("message", WRONG)
def test_one_mistake(message, refused):
    errors = refused(WRONG[message])
    assert message in errors
    assert re.match(r"tree\.xml:\d+:\d+: error: ", errors)


def test_all_is_named_in_one_pass(refused):
    definitions = (
        gate("top", tag("or", events("a b nobody"), tag("priority-and", events("c d")))),
        basic("a", tag("label", "насос"), tag("lognormal-deviate", 1e-3, 3, 0.95)),
        basic("b", tag("periodic-test", 1e-3, 10, 5, TIME)),
        group("pair", "c d", 0.1, 0.1, model="MGL"),
    )
    xml = document(fault_tree("plant", "\n", *definitions), tag("define-event-tree"), tag("define-substitution"))
    marks = [
        '<event name="nobody"',
        "<priority-and",
        "<lognormal",
        "<periodic",
        "<define-CCF",
        "<define-event-t",
        "<define-sub",
    ]
    places = [
        (xml[: xml.index(mark)].count("\n") + 1, xml.index(mark) - xml.rfind("\n", 0, xml.index(mark)))
        for mark in marks
    ]
    assert re.findall(r"tree\.xml:(\d+):(\d+): error", refused(xml)) == [(str(line), str(at)) for line, at in places]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "windows-1251"])
def test_encodings(encoding, imported):
    head = f'<?xml version="1.0" encoding="{encoding.removesuffix("-sig")}"?>\r\n<!DOCTYPE opsa-mef>\r\n'
    assert (
        "## насос\nelement a"
        in imported((head + one_event(tag("label", "насос") + tag("int", value=1))).encode(encoding))[0]
    )


def test_files_are_kept(cli, model_file):
    name, old = model_file(FINE, "tree.xml"), model_file("kept", "old.rel")
    Path("link.xml").symlink_to(name)
    assert "would overwrite the model's input" in cli("import", name, "-o", "link.xml").stderr
    assert "cannot write" in cli("import", name, "-o", "nowhere/tree.rel").stderr
    assert "cannot read" in cli("import", "absent.xml", "-o", old).stderr
    assert "--mission-time:1:1: error" in cli("import", name, "-o", old, "--mission-time", "100").stderr
    assert (Path(name).read_text(), Path(old).read_text()) == (FINE, "kept")


NUMBERS = st.sampled_from([0, 1, 2, -1, 0.5, 1e-7, 1e-200, 1e200, 1e308]) | st.floats(0, 1)
OPERATIONS = "add sub mul div pow neg exp log sqrt min mean mod ite switch case exponential Weibull GLM cosh or float"
VALUES = st.recursive(
    NUMBERS | st.sampled_from([TIME, use("p"), use("h")]),
    lambda inner: st.builds(
        lambda kind, inside: tag(kind, *inside),
        st.sampled_from(OPERATIONS.split()),
        st.lists(inner, min_size=1, max_size=4),
    ),
    max_leaves=5,
)
WORDS = st.text(st.characters(codec="utf-8"), max_size=4)


@st.composite
def files(draw):
    name, unit = draw(WORDS | st.just("c")), draw(st.sampled_from(["hours", "years-1", "fit", "float"]))
    kind = draw(st.sampled_from(["and", "nor", "xor", "iff", "atleast", "cardinality"]))
    top = gate("top", tag(kind, events("a b"), tag("event", name=name), min=draw(st.integers(0, 4)), max=3))
    values = parameter("p", draw(NUMBERS), unit=unit), parameter("h", draw(NUMBERS | VALUES))
    data = tree(top, group("g", "a b", draw(NUMBERS | VALUES), 0.1), basic(name, draw(VALUES)), *values).encode()
    if draw(st.integers(0, 3)) == 3:
        at = draw(st.integers(0, len(data)))
        data = data[:at] + draw(st.binary(max_size=3)) + data[at + draw(st.integers(0, 20)) :]
    return data


@settings.get_profile("fuzz")
@given(data=files() | st.binary(max_size=30))
def test_any_file_gives_a_model_that_runs_or_a_diagnostic(data, tmp_path):
    (path := tmp_path / "any.xml").write_bytes(data)
    try:
        text, _ = import_model([path])
    except reldsl.ModelError as problem:
        assert re.match(r".*any\.xml:\d+:\d+: error: ", str(problem))
    else:
        assert fold_long_lines(text) == format_source(source_of(text, "any.rel"))
        assert 0 <= reldsl.loads(fold_long_lines(text)).run()["top_event"].value <= 1
