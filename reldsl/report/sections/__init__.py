"""The parts of the report. Each is a module whose `gather` feeds the template of the same name.

`gather` returns None where it has nothing to say, and the section is left out.
"""

from reldsl.compiler import Program
from reldsl.measures.results import Results
from reldsl.report.sections import about, blocks, computes, elements, requirements, routines, systems, values

SECTIONS = {
    "requirements": requirements.gather,
    "systems": systems.gather,
    "computes": computes.gather,
    "blocks": blocks.gather,
    "elements": elements.gather,
    "routines": routines.gather,
    "values": values.gather,
    "about": about.gather,
}


def gather_sections(program: Program, results: Results) -> dict[str, object]:
    return {name: content for name, gather in SECTIONS.items() if (content := gather(program, results))}
