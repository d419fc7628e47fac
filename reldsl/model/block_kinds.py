"""The kinds of block and their options."""

from collections.abc import Callable
from typing import NamedTuple

from reldsl.signature import PROBABILITY, Count, Parameter, Signature, Text, UnitName

MAX_ARRAY = 10_000_000


class BlockKind(NamedTuple):
    signature: Signature
    # How many of n members are needed when `k` is not given; 0 where it is no matter of counting.
    needed: Callable[[int], int]


_K = Count(1, 10**12)
_CREWS = Parameter("crews", _K, "how many of its elements can be in repair at once; no limit if left out", None)

_SERIES = BlockKind(Signature("series", "Works while all members work.", (_CREWS,)), lambda n: n)
_PARALLEL = BlockKind(Signature("parallel", "Works while one member works; all are loaded.", (_CREWS,)), lambda n: 1)
_VOTE = BlockKind(
    Signature(
        "vote",
        "Works while at least k members work.",
        (Parameter("k", _K, "how many must work; the majority if left out", None), _CREWS),
    ),
    lambda n: n // 2 + 1,
)
_STANDBY = BlockKind(
    Signature(
        "standby",
        "k members run, and spares take over in order.",
        (
            Parameter("switch", PROBABILITY, "the probability that a switch-over to a live spare succeeds", 1.0),
            Parameter("dormancy", PROBABILITY, "how fast a waiting spare ages, against a running one", 0.0),
            Parameter("k", _K, "how many run at once; 1 if left out", None),
            _CREWS,
        ),
    ),
    lambda n: 1,
)

COLUMN_ROLES = {
    "name": "names",
    "quantity": "quantities",
    "rate": "failure rates, each of one part",
    "mtbf": "mean times to failure",
    "min_rate": "least rates",
    "max_rate": "greatest rates",
    "stress": "factors on the rate",
    "zone": "zones",
    "repair": "mean repair times",
}
PARTS = BlockKind(
    Signature(
        "parts",
        "Works while all parts of a CSV, TSV or XLSX list work.",
        (
            *(
                Parameter(role, Text(), f"the header over the {held}, or `none`", None)
                for role, held in COLUMN_ROLES.items()
            ),
            Parameter("unit", UnitName(), "the unit of the rates or MTBFs, if the list has none", None),
            Parameter("repair_unit", UnitName(), "the unit of the repair times, if the list has none", None),
            Parameter("sheet", Text(), "the name of the workbook's sheet", None),
            Parameter("decimal", Text(), 'the decimal mark, "." or ","', None),
            Parameter("encoding", Text(), "the code page of a text file", None),
            _CREWS,
        ),
    ),
    lambda n: n,
)

BLOCKS = {
    "series": _SERIES,
    "parallel": _PARALLEL,
    "vote": _VOTE,
    "standby": _STANDBY,
    "parts": PARTS,
    "network": BlockKind(
        Signature("network", "Works while a path of working members leads from `in` to `out`.", (_CREWS,)), lambda n: 0
    ),
    "not": BlockKind(Signature("not", "Works while its member has failed.", ()), lambda n: 0),
    "S": _SERIES,
    "P": _PARALLEL,
    "M": _VOTE,
    "C": _STANDBY,
}
