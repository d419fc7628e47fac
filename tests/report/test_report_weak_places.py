"""Importance, single points of failure, cut sets and the tornado, against closed forms and brute force."""

import math
import random

import networkx as nx
import pytest
from page_reading import card, downloaded, rows, words
from pytest import approx

from reldsl.compiler import compile_model
from reldsl.model.graph import IN, OUT, Block
from reldsl.report.single_points import single_points
from reldsl.syntax.reading import source_of


def shares(page):
    return {name: share for name, _, share, *_ in downloaded(page, "data-importance")}


def test_the_first_screen_answers_the_three_questions(html_of):
    page = html_of("""
        element a[2] { life = fixed(failure = 0.1) }
        element b { life = fixed(failure = fuzzy(0.01, 0.02, 0.03)) }
        system s = series(parallel(a), b)
        require reliability(s, at = 10 h) >= 0.97
    """)
    assert "Not met Reliability at 10 h required ≥ 0.97 , found 0.9603 – 0.9801" in words(card(page, '"requirements"'))
    assert "0.9702 could be 0.9603 – 0.9801" in words(card(page, 'data-answer="figures"'))
    assert rows(card(page, 'data-answer="weakest"')) == [["b !", "", "66%"], ["a each of 2", "", "33%"]]
    assert shares(page) == approx({"b": 1 - 0.01 / 0.0298, "a": 1 - 0.02 / 0.0298})
    assert downloaded(page, "data-cut-sets") == [["b", approx(0.02)], ["a[1]; a[2]", approx(0.01)]]


def test_an_array_in_series_is_ranked_whole(html_of):
    page = html_of("element a[9], b { life = fixed(failure = 0.05) }\nsystem s = series(a, b)")
    assert shares(page) == approx({"a": 1 - 0.05 / (1 - 0.95**10), "b": 1 - (1 - 0.95**9) / (1 - 0.95**10)})
    assert "Single points of failure: 10" in words(page)
    assert "data-cut-sets" not in page


def test_a_spare_saves_no_more_than_all(html_of):
    page = html_of("""
        element a, b { life = exponential(mttf = 100 h) }
        system s = standby(a, b, switch = 0.9)
        compute r = reliability(s, at = 100 h)
    """)
    failed = 1 - 1.9 * math.exp(-1)
    assert shares(page) == approx({"a": 1, "b": 1 - 0.1 * (1 - math.exp(-1)) / failed}, rel=1e-6)


def test_a_repaired_system_is_ranked_by_downtime(html_of):
    page = html_of("""
        element often { life = exponential(mttf = 99 h), repair = 1 h }
        element long { life = exponential(mttf = 900 h), repair = 100 h }
        system s = series(often, long)
    """)
    assert list(shares(page).items()) == [("long", approx(1 - 0.01 / 0.109)), ("often", approx(1 - 0.1 / 0.109, 1e-5))]
    assert "long-run downtime" in words(card(page, "data-importance"))


def test_a_common_cause_is_a_single_point_and_is_marked(html_of):
    page = html_of("""
        element a[2] { life = exponential(mttf = 100 h) }
        common batch { members = [a], beta = 10% }
        system s = parallel(a)
    """)
    assert "fails the whole by itself: batch" in words(page)
    assert page.count('class="mark common"') == 1


def test_a_negation_has_no_single_points_and_a_negative_share(html_of):
    page = html_of("""
        element a, b { life = fixed(failure = 0.2) }
        system top = series(a, not(b))
        compute q = unreliability(top, at = 1 h)
    """)
    assert shares(page) == approx({"a": 1 - 0.8 / 0.84, "b": 1 - 1 / 0.84})
    assert "frame not" in page
    assert "Mean time to failure" not in words(page)
    assert "ingle point" not in words(page)


def test_single_points_of_random_shared_structures():
    chance, names = random.Random(4), list("abcdef")

    def structure(depth):
        if not depth or chance.random() < 0.2:
            return chance.choice(names)
        members = [f"S({structure(depth - 1)})" for _ in range(chance.randint(2, 4))]
        if chance.random() < 0.3:
            routes = [" -> ".join(["in", *chance.sample(names, 2), "out"]) for _ in range(2)]
            return f"network({', '.join(routes)}, in -> {members[0]} -- {chance.choice(names)} -> out)"
        return f"vote({', '.join(members)}, k = {chance.randint(1, len(members))})"

    def works(part, failed):
        if not isinstance(part, Block):
            return part.name != failed
        up = [place for place, member in enumerate(part.members) if works(member.part, failed)]
        if part.kind == "network":
            return nx.has_path(nx.DiGraph(part.links).subgraph([IN, OUT, *up]), IN, OUT)
        return len(up) >= part.needed

    for _ in range(60):
        text = f"element {', '.join(names)} {{ life = fixed(failure = 0.1) }}\nblock top = S({structure(3)})"
        program = compile_model(source_of(text, "model"), {})
        (top,) = program.scope.parts["top"]
        found = {part.name for part, _ in single_points(program.graph, top)}
        assert found == {name for name in names if not works(top.part, name)}, text


def test_the_tornado_finds_an_extreme_inside_a_range(html_of):
    page = html_of("""
        let rate = fuzzy(0.2 /h, 0.5 /h, 3 /h)
        element a { life = exponential(rate = rate) }
        element b { life = fixed(reliability = fuzzy(0.7, 0.8, 0.9, 1)) }
        compute f = density(series(a, b), at = 1 h)
    """)
    # f = R_b · λ·exp(−λ), which is greatest at λ = 1.
    usual = 0.5 * math.exp(-0.5)
    assert downloaded(page, "data-tornado") == [
        ["rate", 2, approx(0.85 * 3 * math.exp(-3)), approx(0.85 * math.exp(-1))],
        ["b: reliability", 4, approx(0.7 * usual), approx(usual)],
    ]


@pytest.mark.parametrize("time", [50, 200])
def test_the_tornado_follows_a_shape_that_helps_early_and_harms_late(html_of, time):
    page = html_of(f"""
        element a {{ life = weibull(shape = fuzzy(1, 2, 4), scale = 100 h ± 1%) }}
        compute r = reliability(a, at = {time} h)
    """)
    bars = {name: ends for name, _, *ends in downloaded(page, "data-tornado")}
    assert bars["a: shape"] == approx(sorted(math.exp(-((time / 100) ** shape)) for shape in (1, 4)))
    assert bars["a: scale"] == approx([math.exp(-((time / scale) ** 2)) for scale in (99, 101)])
