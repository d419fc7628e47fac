"""The layout, and what formatting must leave alone."""

import random
import re
from pathlib import Path

import pytest

from reldsl import ModelError, loads
from reldsl.diagnostics import Log
from reldsl.syntax import formatter
from reldsl.syntax.formatter import format_source
from reldsl.syntax.parser import parse, parse_with_tokens
from reldsl.syntax.reading import read_source, source_of

ROOT = Path(__file__).parents[2]


def formatted(text):
    return format_source(source_of(text, "model.rel"))


def parses(path):
    try:
        parse_with_tokens(read_source(path))
    except ModelError:
        return False
    return True


MODELS = [one for one in sorted([*ROOT.glob("tests/conformance/*/*.rel"), *ROOT.glob("examples/*.rel")]) if parses(one)]
A, B, C = "a" * 40, "b" * 40, "c" * 40

LAYOUTS = {
    "": "",
    "\n\n# alone": "# alone\n",
    "let x=-1_000.50h+ 2E-4 / h*( ( y ) )^-2+/-5 %": "let x = -1_000.50 h + 2E-4 /h * ((y)) ^ -2 +/- 5%\n",
    "element a,b [ 2 ]{\n\tlife=f( x=1, ),\n\n}": "element a, b[2] { life = f(x = 1) }\n",
    "require(m)>=1 with   necessity .8": "require (m) >= 1 with necessity .8\n",
    'let s=[ "a  # b",lane [1] . io[2],0..1y,f( ),- -x]': 'let s = ["a  # b", lane[1].io[2], 0 .. 1 y, f(), - -x]\n',
    "let v=by  mode{a=1\nelse=2}": "let v = by mode { a = 1, else = 2 }\n",
    "let a=1#one \n\n\n\n  ##two\nlet b=2\n\n\n": "let a = 1  #one\n\n##two\nlet b = 2\n",
    "## loose\n\nlet a = 1": "## loose\n\nlet a = 1\n",
    "markov m{up=[a],a->b=1/h}": "markov m {\n  up = [a]\n  a -> b = 1 /h\n}\n",
    "## about t\ntemplate t(){return(a)}": "## about t\ntemplate t() {\n  return (a)\n}\n",
    f"block x=S({A},P({B},d),{C})": f"block x = S(\n  {A},\n  P({B}, d),\n  {C},\n)\n",
    f"element e[2]{{x={A},y={B},z={C}}}": f"element e[2] {{\n  x = {A}\n  y = {B}\n  z = {C}\n}}\n",
    f"block n=network({A}->{B}--{C})": f"block n = network(\n  {A}\n    -> {B}\n    -- {C},\n)\n",
    f"let x=({A}+{B}*2-{C})": f"let x = (\n  {A}\n    + {B} * 2\n    - {C}\n)\n",
    "block x=S(#1\na#2\n,#3\nb+#4\nc\n#5\n)#6": "block x = S(  #1\n  a,  #2\n  #3\n  b +  #4\n    c,\n  #5\n)  #6\n",
    "block n=network(a--#1\nb)": "block n = network(\n  a --  #1\n    b,\n)\n",
    "let x=(2/\nh)": "let x = (\n  2 /\n    h\n)\n",
}


@pytest.mark.parametrize("text", LAYOUTS, ids=range(len(LAYOUTS)))
def test_layout(text):
    assert formatted(text) == LAYOUTS[text]
    assert formatted(LAYOUTS[text]) == LAYOUTS[text]


def test_a_line_may_fill_the_width_and_no_more():
    full = f"block x = S({'a' * 87})\n"
    assert len(full) == 101 and formatted(full) == full
    assert formatted(full.replace("(", "(a")).count("\n") == 3


def scrambled(source, chance, with_comments):
    """Other white space between the tokens, and new comments wherever a line may end."""
    _, tokens = parse_with_tokens(source)
    parts, opened, end, previous = [], [], 0, ""
    for place, token in enumerate(tokens):
        gap = source.text[end : token.start_pos]
        is_free = opened and opened[-1] != "{" and previous != "/" and token != "{"
        if "\n" not in gap and place:
            gap = chance.choice([" ", "\t", "   ", "\xa0"]) if gap or chance.random() < 0.5 else ""
            if (is_free or previous == "{" or token == "}") and chance.random() < 0.3:
                gap = "\n" + gap
        if with_comments and "\n" in gap and "#" not in gap and chance.random() < 0.5:
            shape = chance.choice([" # {}\n", "\n#{}\n", "\n\n\n## {}\n", '## "{}\n# ) }}\n\n', "\n\n"])
            gap = gap.replace("\n", shape.format(place), 1)
        parts += [gap, token]
        opened = [*opened, token] if token in ("(", "[", "{") else opened[:-1] if token in (")", "]", "}") else opened
        end, previous = token.end_pos, token
    return "".join(parts) + source.text[end:]


def tokens_and_comments(text):
    """In their order, but for commas, which may move past a comment."""
    found = re.findall(r'"(?:[^"\\\n]|\\.)*"|#[^\n]*|[^\s,]', text)
    return [one.rstrip() for one in found]


def descriptions(text):
    return [one.description for one in parse(source_of(text, "model.rel"), Log())]


@pytest.mark.parametrize("model", MODELS, ids=lambda one: one.stem)
def test_any_spacing_gives_one_layout_and_comments_stay_in_place(model):
    source, chance = read_source(model), random.Random(model.stem)
    canonical = format_source(source)
    for _ in range(2):
        assert formatted(scrambled(source, chance, with_comments=False)) == canonical
        text = scrambled(source, chance, with_comments=True)
        once = formatted(text)
        assert formatted(once) == once
        assert tokens_and_comments(once) == tokens_and_comments(text)
        assert descriptions(once) == descriptions(text)
        assert "\n\n\n" not in once and not re.search(r"[^\S\n]\n", once)


def test_long_and_deep_expressions_need_no_recursion():
    assert formatted("let x=" + "+".join(["1"] * 5000)) == "let x = " + " + ".join(["1"] * 5000) + "\n"
    deep = formatted("let x=" + "(" * 100 + "1" + ")" * 100)
    assert loads(deep + "element e { life = fixed(reliability = x) }").compute("reliability(e, at = 0)").value == 1


@pytest.mark.parametrize(("before", "after"), [("1", "2"), ("# kept", ""), ("## about", "## about\n"), ("=", "")])
def test_a_layout_that_changes_the_model_is_refused(monkeypatch, before, after):
    write = formatter._write_items

    def faulty(brackets, indent, lines):
        write(brackets, indent, lines)
        lines[:] = [line.replace(before, after) for line in lines]

    monkeypatch.setattr(formatter, "_write_items", faulty)
    with pytest.raises(ModelError, match=r"formatting would change what model\.rel says"):
        formatted("## about\nlet a=1 # kept\n")


def test_a_measure_is_quoted_the_same_after_it_has_been_broken_into_lines():
    times = ", ".join(f"{hours} h" for hours in range(100, 130))
    measure = f"reliability(standby(e, switch = by mode {{ {A} = 1, {B} = 1, {C} = 1 }}), at = [{times}], mode = {A})"
    text = formatted(f"element e[2] {{ life = exponential(mttf = 1 y) }}\ncompute r = {measure}")
    assert text.count("\n") > 40
    assert loads(text.replace("100 h,", '100 h,  # "first" (')).run()["r"].text == measure
