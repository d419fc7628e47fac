from pathlib import Path

FOLDER = Path(__file__).parents[1] / "examples"
EXAMPLES = sorted(FOLDER.glob("*.rel"))


def test_the_index_lists_every_example():
    index = (FOLDER / "README.md").read_text(encoding="utf-8")
    assert [one.name for one in EXAMPLES if f"]({one.name})" not in index] == []
