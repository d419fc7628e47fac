from reldsl.compiler import Program
from reldsl.measures.results import Results


def render_page(program: Program, results: Results) -> str:
    raise NotImplementedError
