"""Builds a `network` from its routes."""

from collections.abc import Callable
from itertools import pairwise, product

import networkx as nx

from reldsl.diagnostics import Log, error, listing
from reldsl.model.graph import IN, MAX_TAKEN_APART, OUT, Member, Thing
from reldsl.syntax import tree

MAX_LINKS = 1_000_000
_ENDS = {"in": IN, "out": OUT}


def read_routes(
    call: tree.Call, resolve: Callable[[tree.Node], list[Member]], log: Log
) -> tuple[tuple[Member, ...], tuple[tuple[int, int], ...]]:
    """The members, each once and none an array, and the links from one to another by their places."""
    faults, places, members = Log(), dict[Thing, int](), list[Member]()

    def place_of(single: Member) -> int:
        if single.thing not in places:
            places[single.thing] = len(members)
            members.append(single)
        return places[single.thing]

    def stop(node: tree.Node) -> list[int]:
        if isinstance(node, tree.Name) and node.word in _ENDS:
            return [_ENDS[node.word]]
        found = resolve(node)
        if sum(member.quantity for member in found) > MAX_TAKEN_APART:
            hint = "a network takes each member on its own; write `parallel(…)` around the array"
            raise error(f"an array in a network may have at most {MAX_TAKEN_APART:,} members", node.span, hint)
        return [place_of(single) for member in found for single in member.singles()]

    links: dict[tuple[int, int], None] = {}
    for route in call.positional:
        with faults:
            _add_route(route, stop, links)
    faults.raise_errors()
    useful = tuple((source, target) for source, target in links if source not in (OUT, target) and target != IN)
    _check_paths(call, members, useful, log)
    return tuple(members), useful


def _add_route(route: tree.Node, stop: Callable[[tree.Node], list[int]], links: dict[tuple[int, int], None]) -> None:
    if not isinstance(route, tree.Route):
        raise error("a network is made of routes", route.span, "write them like this: in -> a -> b -> out, a -- c")
    for (before, after), arrow in zip(pairwise(map(stop, route.stops)), route.arrows, strict=True):
        if len(links) + len(before) * len(after) > MAX_LINKS:
            title = f"this network has more than {MAX_LINKS:,} links"
            raise error(title, route.span, "join the arrays through a junction")
        _check_arrow(before, after, arrow)
        links |= dict.fromkeys(product(before, after))
        if arrow.word == "--":
            links |= dict.fromkeys(product(after, before))


def _check_arrow(before: list[int], after: list[int], arrow: tree.Name) -> None:
    if before == after and len(before) == 1:
        raise error("this links a member to itself", arrow.span, "remove the link")
    if arrow.word == "->" and (after == [IN] or before == [OUT]):
        raise error("paths lead from `in` to `out`, so this link can be on none", arrow.span, "turn it round")


def _check_paths(call: tree.Call, members: list[Member], links: tuple[tuple[int, int], ...], log: Log) -> None:
    graph: nx.DiGraph[int] = nx.DiGraph()
    graph.add_nodes_from([IN, OUT])
    graph.add_edges_from(links)
    reached = nx.descendants(graph, IN)
    if OUT not in reached:
        names = [member.name for place, member in enumerate(members) if place in reached][:8]
        hint = (
            f"from `in` only {listing(names, 'and')} can be reached; add a link"
            if names
            else "begin a route with `in ->`"
        )
        raise error("no path leads from `in` to `out` in this network", call.function.span, hint)
    if not members:
        raise error("this network has no members", call.span, "put them on the route: in -> a -> out")
    on_paths = reached & nx.ancestors(graph, OUT)
    for member in [member for place, member in enumerate(members) if place not in on_paths][:5]:
        log.warn(
            f"`{member.name}` is on no path from `in` to `out`, so it does not matter", member.span, "check its arrows"
        )
