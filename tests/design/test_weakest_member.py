"""`breakdown`, `centroid`, `corridor` and `bottleneck`, against closed forms, scipy.stats and dense sampling."""

import math
from itertools import product

import numpy as np
import pytest
from scipy import integrate, stats

import reldsl

MODEL = reldsl.loads("""
    element e { life = exponential(rate = 1e-4 /h) }
    element w { life = weibull(shape = 2, scale = 8000 h) }
    element u[3] { life = exponential(rate = 5e-5 /h) }
    element tiny { life = exponential(rate = 1e-15 /h) }
    element sharp { life = normal(mean = 50000 h, sd = 1 h) }
    element demand { life = fixed(reliability = 0.9) }
    element slow { wear = drift(mean = 0, sd = 0.1 + t / 1e5 h, low = -1, high = 1) }
""")
E, W, U = stats.expon(scale=1e4), stats.weibull_min(2, scale=8000), stats.expon(scale=2e4)


def quad(function, start, end):
    return integrate.quad(function, start, end, epsabs=0, epsrel=1e-11)[0]


def centroid(density, start, end):
    area = quad(density, start, end)
    moment, square = quad(lambda t: t * density(t), start, end), quad(lambda t: density(t) ** 2, start, end)
    return [area, moment / area, square / (2 * area)]


def centroid_of(life, over):
    return list(reldsl.loads(f"element a {{ life = {life} }}").compute(f"centroid(a, over = {over})").fields.values())


def rows_of(measure, model=MODEL):
    return {row["name"]: row for row in model.compute(measure).rows}


@pytest.mark.parametrize(
    ("life", "law"),
    [
        ("weibull(shape = 0.4, scale = 900 h)", stats.weibull_min(0.4, scale=900)),
        ("normal(mean = 1000 h, sd = 800 h)", stats.norm(1000, 800)),
        ("lognormal(median = 700 h, sigma = 1.5)", stats.lognorm(1.5, scale=700)),
        ("gamma(shape = 3, scale = 400 h)", stats.gamma(3, scale=400)),
    ],
)
def test_centroid_of_a_window(life, law):
    assert centroid_of(life, "200 h .. 3000 h") == pytest.approx(centroid(law.pdf, 200, 3000), rel=1e-8, abs=0)


@pytest.mark.parametrize("shape", [0.3, 0.5, 0.501, 0.7, 40])
@pytest.mark.parametrize("location", [0, 500])
def test_whole_weibull_life(shape, location):
    density = shape * math.gamma(2 - 1 / shape) / 2 ** (3 - 1 / shape) / 1000 if shape > 0.5 else math.inf
    found = centroid_of(f"weibull(shape = {shape}, scale = 1000 h, location = {location} h)", "0 .. inf")
    assert found == pytest.approx([1, location + 1000 * math.gamma(1 + 1 / shape), density], rel=1e-8, abs=0)


@pytest.mark.parametrize("sd", [0.01, 1, 100])
def test_narrow_peak_is_found(sd):
    found = centroid_of(f"normal(mean = 50000 h, sd = {sd} h)", "0 .. inf")
    assert found == pytest.approx([1, 50000, 1 / (4 * sd * math.sqrt(math.pi))], rel=1e-8)


def test_centroid_far_in_the_tail():
    expected = [math.exp(-500), 501e4, 1e-4 * math.exp(-500) / 4]
    assert centroid_of("exponential(rate = 1e-4 /h)", "5e6 h .. inf") == pytest.approx(expected, rel=1e-8, abs=0)


def test_mean_time_diverges_where_r_creeps_to_a_level():
    area, time, _ = centroid_of("drift(mean = 1e-5 /h * t, sd = 5e-6 /h * t, high = 1)", "0 .. inf")
    assert (area, time) == (pytest.approx(stats.norm.cdf(2), rel=1e-8), math.inf)


def test_centroid_under_a_duty():
    model = reldsl.loads("""
        duty day { on = 8 h, off = 16 h }
        element a { life = exponential(rate = by mode { on = 1e-3 /h, off = 0 }) }""")
    # It works for 1000 h on average, and rests for 16 h after each 8 h that it survives.
    expected = [1, 1000 + 16 / math.expm1(8e-3), 1e-3 / 4]
    assert list(model.compute("centroid(a, over = 0 .. inf)").fields.values()) == pytest.approx(expected, rel=1e-8)


def at_least(needed, chances):
    counts = np.ones(1)
    for chance in chances:
        counts = np.convolve(counts, [1 - chance, chance])
    return counts[needed:].sum()


def reliability(time, needed, doubled=None):
    chances = [math.exp(-time / 1e4), math.exp(-((time / 8000) ** 2)), *[math.exp(-time / 2e4)] * 3]
    return at_least(needed, [one * (2 - one) if place == doubled else one for place, one in enumerate(chances)])


@pytest.mark.parametrize(("block", "needed"), [("series(e, w, u)", 5), ("parallel(e, w, u)", 1), ("vote(e, w, u)", 3)])
def test_every_column_of_a_bottleneck(block, needed):
    found = MODEL.compute(f"bottleneck({block}, over = 1000 h .. 9000 h)")
    alone = np.array([centroid(law.pdf, 1000, 9000) for law in (E, W, U)])
    means = np.average(alone, axis=0, weights=[1, 1, 3])[1:]
    assert [found.fields["mean_time"], found.fields["mean_density"]] == pytest.approx(means, rel=1e-8)
    for place, (law, row) in enumerate(zip((E, W, U), found.rows, strict=True)):

        def rise(time, needed=needed, place=place):
            return reliability(time, needed, place) - reliability(time, needed)

        pair = centroid(lambda t, law=law: 2 * law.pdf(t) * law.cdf(t), 1000, 9000)
        expected = [*alone[place], *abs(alone[place, 1:] - means), *pair, means[0] + (pair[1] - alone[place, 1]) / 5]
        expected += [quad(lambda t: rise(t, 1) + rise(t, 5), 1000, 9000) / 16000, rise(9000), quad(rise, 0, 6e5)]
        assert list(row.values())[1:] == pytest.approx(expected, rel=1e-8, abs=0)
    assert found.fields["best"] == max(found.rows, key=lambda row: row["reliability_gain"])["name"]
    assert found.fields["farthest"] == "ewu"[abs(alone[:, 1] - means[0]).argmax()]


def test_in_cold_standby_the_means_add_up():
    rows = rows_of("bottleneck(standby(e, w), over = 0 .. inf)")
    assert [row["mttf_gain"] for row in rows.values()] == pytest.approx([5000, W.mean() * (1 - 2**-0.5)], rel=1e-6)


def assert_gains(text, target, structure, chances):
    """`structure` takes each member's state, and `chances` are their R at 1 y."""

    def chance_of_working(chances):
        states = product([False, True], repeat=len(chances))
        return sum(np.prod(np.where(state, chances, 1 - chances)) for state in states if structure(*state))

    for place, row in enumerate(reldsl.loads(text).compute(f"bottleneck({target}, over = 0 .. 1 y)").rows):
        if row["name"].isalpha():
            doubled = np.where(np.arange(len(chances)) == place, chances * (2 - chances), chances)
            assert row["reliability_gain"] == pytest.approx(chance_of_working(doubled) - chance_of_working(chances))


@pytest.mark.parametrize(
    ("target", "structure"),
    [
        ("series(a, parallel(series(a, b), c))", lambda a, b, c: a and (b or c)),
        ("parallel(a, series(a, b), series(b, c))", lambda a, b, c: a or (b and c)),
        ("network(in -> a -> b -> out, a -> c -> out)", lambda a, b, c: a and (b or c)),
    ],
)
def test_shared_member_is_duplicated_everywhere(target, structure):
    text = "".join(f"element {name} {{ life = exponential(mttf = {life} y) }}\n" for name, life in ("a1", "b2", "c3"))
    assert_gains(text, target, structure, np.exp(-1 / np.arange(1, 4)))


def test_duplicate_has_common_causes_of_its_own():
    model = reldsl.loads("""
        element a, b, c { life = exponential(mttf = 1 y) }
        common dust { members = [a, b], beta = 30% }
        block pumps = parallel(a, b)""")
    own, pumps = math.exp(-1), math.exp(-0.3) * (1 - math.expm1(-0.7) ** 2)
    gain = rows_of("bottleneck(series(pumps, c), over = 0 .. 1 y)", model)["pumps"]["reliability_gain"]
    assert gain == pytest.approx(own * pumps * (1 - pumps), rel=1e-10)
    # b works, a has failed on its own, and the duplicate works.
    gain = rows_of("bottleneck(series(a, b), over = 0 .. 1 y)", model)["a"]["reliability_gain"]
    assert gain == pytest.approx(own * -math.expm1(-0.7) * own, rel=1e-10)


def test_tiny_and_narrow_gains_keep_their_digits():
    assert rows_of("bottleneck(series(e, tiny), over = 0 .. 1 y)")["tiny"]["mttf_gain"] == pytest.approx(
        1e-15 / 1e-4**2, rel=1e-8, abs=0
    )
    # The greater of two normals lies sd/√π above their mean.
    assert MODEL.compute("bottleneck(sharp, over = 0 .. inf)").rows[0]["mttf_gain"] == pytest.approx(math.pi**-0.5)


def test_member_that_cannot_fail_in_the_range_has_gains_but_no_centroid():
    found = MODEL.compute("bottleneck(series(e, demand), over = 0 .. inf)")
    row = found.to_dict()["rows"][1]
    assert (row["area"], row["time"], row["time_gap"], row["mttf_gain"]) == (0, None, None, pytest.approx(900))
    assert found.fields["mean_time"] == pytest.approx(1e4)


def test_member_with_an_endless_mean_lies_farthest():
    found = MODEL.compute("bottleneck(parallel(e, slow), over = 0 .. inf)")
    gain = quad(lambda t: 2 * stats.norm.sf(1 / (0.1 + t / 1e5)) * E.sf(t) * E.cdf(t), 0, 1e6)
    assert found.fields["farthest"] == "slow"
    assert [row["mttf_gain"] for row in found.rows] == pytest.approx([gain, math.inf], rel=1e-8)


@pytest.mark.parametrize("is_shared", [False, True])
def test_fuzzy_bottleneck_encloses_and_reaches_the_crisp_ones(is_shared):
    text = f"""
        let x = interval(0.6, 1.5)
        let z = interval(0.8, 1.3)
        element a {{ life = exponential(rate = 2e-4 /h), stress = x }}
        element b {{ life = weibull(shape = 1.2, scale = 3000 h), stress = {"1 / x" if is_shared else "z"} }}
        element c {{ life = weibull(shape = 1.1, scale = 4000 h) }}"""
    measure = "bottleneck(series(a, b, c), over = 0 .. 1 y, levels = 2)"
    grid = product(np.linspace(0.6, 1.5, 31), [1]) if is_shared else product(*np.linspace([0.6, 0.8], [1.5, 1.3], 6).T)
    crisp = [rows_of(measure, reldsl.loads(text, set={"x": x, "z": z})) for x, z in grid]
    for name, row in rows_of(measure, reldsl.loads(text)).items():
        for column, figure in row.items():
            if isinstance(figure, reldsl.Result):
                seen, (_, low, high) = [one[name][column] for one in crisp], figure.cuts[0]
                assert low * (1 - 1e-6) <= min(seen) <= max(seen) <= high * (1 + 1e-6), (name, column)
                assert [low, high] == pytest.approx([min(seen), max(seen)], abs=0.1 * (high - low)), (name, column)


def test_corridor_over_a_range():
    found = MODEL.compute("corridor(vote(e, w, u), at = 0 .. 1 y, points = 4)")
    series, parallel = np.array([[reliability(time, needed) for time in found.at] for needed in (5, 1)])
    expected = np.array([series, parallel, (series + parallel) / 2])
    assert np.array(list(found.fields.values())) == pytest.approx(expected, rel=1e-10)


def test_breakdown_of_an_element_an_array_and_a_block():
    rows = MODEL.compute("breakdown(series(w, u, parallel(e, tiny)), at = 4000 h)").rows
    pair = 1e-15 * E.cdf(4000) + 4e-12 * E.pdf(4000)
    hazards = np.array([2 * 4000 / 8000**2, 1.5e-4, pair])
    assert [row["quantity"] for row in rows] == [1, 3, 1]
    assert [row["hazard"] for row in rows] == pytest.approx(hazards, rel=1e-9, abs=0)
    assert [row["share"] for row in rows] == pytest.approx(hazards / hazards.sum(), rel=1e-9, abs=0)


def test_hazards_that_underflow_still_have_shares():
    assert [(row["hazard"], row["share"]) for row in MODEL.compute("breakdown(sharp, at = 1 h)").rows] == [(0, 1)]


@pytest.mark.parametrize(("other", "share"), [("2 * rate", [1 / 3, 1 / 3]), ("2 fpmh ± 50%", [1 / 7, 3 / 5])])
def test_fuzzy_shares_know_a_shared_unknown(other, share):
    model = reldsl.loads(f"""
        let rate = 1 fpmh ± 50%
        element a {{ life = exponential(rate = rate) }}
        element b {{ life = exponential(rate = {other}) }}""")
    assert model.compute("breakdown(series(a, b), at = 0)").rows[0]["share"].cuts[0][1:] == pytest.approx(share)


def test_bottleneck_of_zones_with_many_extremes(model_file):
    rows = "".join(f"p{place},2,1000,500,2000,{'ab'[place < 10]}\n" for place in range(40))
    model_file(f"name,quantity,FIT,min FIT,max FIT,zone\n{rows}", "list.csv")
    model = reldsl.load(model_file('system site = parts("list.csv")'))
    rows = rows_of("bottleneck(site, over = 0 .. inf)", model)
    assert rows["a"]["time"].cuts[5][1:] == pytest.approx([1 / 9e-5, 1 / 4.5e-5], rel=1e-6)
    own, other = np.meshgrid(np.linspace(1e-5, 4e-5, 301), [3e-5, 12e-5])
    gains = 1 / (own + other) - 1 / (2 * own + other)
    assert rows["b"]["mttf_gain"].cuts[0][1:] == pytest.approx([gains.min(), gains.max()], rel=1e-5)


def test_zone_counts_its_parts(model_file):
    model_file("name,quantity,FIT,zone\na,3,10,hall\nb,4,20,hall\nc,1,90,yard\n", "list.csv")
    rows = rows_of("breakdown(site, at = 1 h)", reldsl.load(model_file('system site = parts("list.csv")')))
    assert [(row["quantity"], row["share"]) for row in rows.values()] == [
        (7, pytest.approx(0.55)),
        (1, pytest.approx(0.45)),
    ]
