"""The passes that rewrite a target before it is lowered."""

from collections import defaultdict
from dataclasses import replace

from reldsl.diagnostics import Label, NoMethod
from reldsl.model.graph import Block, Member, ModelGraph, Part, negation_in, walk
from reldsl.model.variants import joined
from reldsl.plan.common_causes import add_common_causes
from reldsl.plan.factoring import factor_standby
from reldsl.plan.setting import Setting
from reldsl.plan.sharing import Sharing

# A shared array smaller than this is simply taken apart.
_LARGE_ARRAY = 100


def rewrite(graph: ModelGraph, top: Member, setting: Setting) -> Member:
    blocks = _blocks_in(top)
    standbys = [block for block in blocks if block.has_spares]
    # First, because the passes below wrap members in blocks of their own.
    _refuse_odd_spares(standbys)
    top = _share_whole_arrays(graph, top, blocks)
    # Before factoring, because the events are shared members.
    simple = add_common_causes(graph, top, setting, may_leave_standby=True)
    if not standbys:
        return simple
    if not setting.mission:
        simple = factor_standby(graph, simple, setting)
    if simple == top or not _spares_share_across_blocks(simple):
        return simple
    # What has left a standby block runs on after that block has failed, which a spare that shares it would feel.
    return add_common_causes(graph, top, setting, may_leave_standby=False)


def _blocks_in(top: Member) -> list[Block]:
    return list(dict.fromkeys(member.part for member in walk(top) if isinstance(member.part, Block)))


def _spares_share_across_blocks(top: Member) -> bool:
    """Whether a standby block shares with what is outside it, or its members do and one has spares of its own."""
    sharing = Sharing(top.part)
    for block in (block for block in _blocks_in(top) if block.has_spares):
        if (block, None) in sharing.open:
            return True
        tangled = (member for member in sharing.members(block) if not sharing.is_private(member))
        if any(inner.has_spares for member in tangled for inner in _blocks_in(member)):
            return True
    return False


def _refuse_odd_spares(standbys: list[Block]) -> None:
    seats = defaultdict[Part, dict[int | None, tuple[Block, Member]]](dict)
    for block in standbys:
        if negation := negation_in(Member(block, block.span)):
            raise NoMethod(
                f"{block.label} has a `not` in it, which has no life that a spare could follow",
                "move the `not` out of the block",
                [Label(negation.span, "this is the `not`")],
            )
        for member in block.members:
            taken, index = seats[member.part], member.thing[1]
            rival = next(iter(taken.values()), None) if index is None else taken.get(index) or taken.get(None)
            if rival:
                raise _two_seats(member if index else rival[1], block, rival[0], member, rival[1])
            taken[index] = block, member


def _two_seats(thing: Member, block: Block, other: Block, here: Member, there: Member) -> NoMethod:
    where = f"is listed twice in {block.label}" if block is other else "is a member of two standby blocks"
    return NoMethod(
        f"`{thing.name}` {where}, and can serve in only one place at a time",
        "give each place an element of its own",
        [Label(there.span, "this is one place"), Label(here.span, "and this is the other")],
    )


def _share_whole_arrays(graph: ModelGraph, top: Member, blocks: list[Block]) -> Member:
    """A large array that is used whole by several series blocks, or by several parallel ones, becomes one block."""
    uses = defaultdict[Part, list[tuple[Member, str]]](list)
    for block in blocks:
        kind = "series" if block.is_series else "parallel" if block.needed == 1 and not block.has_spares else ""
        for member in block.members:
            if not isinstance(member.part, Block) and member.part.size >= _LARGE_ARRAY:
                uses[member.part].append((member, "" if member.index_in_array else kind))
    changed = {
        part: joined(graph, own[0][1], [own[0][0]]).part
        for part, own in uses.items()
        if len(own) > 1 and {kind for _, kind in own} in ({"series"}, {"parallel"})
    }
    for part in graph.in_order(blocks) if changed else ():
        if isinstance(part, Block) and any(member.part in changed for member in part.members):
            members = tuple(member._replace(part=changed.get(member.part, member.part)) for member in part.members)
            needed = sum(member.quantity for member in members) if part.is_series else part.needed
            changed[part] = replace(part, members=members, needed=needed)
            graph.add(changed[part])
    return top._replace(part=changed.get(top.part, top.part))
