"""Lays out a network in columns by distance from `in`, so that no link runs through a member."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

import networkx as nx

from reldsl.model.graph import IN, OUT, Block
from reldsl.report.diagram.fold import Node
from reldsl.report.diagram.shapes import HEADER, PAD, Shape, Wire

_ACROSS, _DOWN, _SWEEPS = 58, 30, 4
_TERMINAL = 7


def lay_out_network(node: Node, block: Block, members: Sequence[Shape], least_width: int) -> Shape:
    return _Network(block, members).shape(node, least_width)


def _length(links: Sequence[tuple[int, int]], column: list[int]) -> int:
    return sum(abs(column.index(one) - column.index(other)) for one, other in links)


class _Network:
    """Places beyond the members' are waypoints, which keep a lane free for a link that skips columns."""

    def __init__(self, block: Block, members: Sequence[Shape]) -> None:
        self._shapes, links = dict(enumerate(members)), set(block.links)
        reached = nx.single_source_shortest_path_length(nx.DiGraph(block.links), IN)
        self._column = {IN: 0} | {place: reached.get(place, 1) for place in self._shapes}
        self._column[OUT] = max(self._column.values()) + 1
        self._routes = [
            (self._route(source, target), (target, source) not in links and target != OUT and source != IN)
            for source, target in block.links
            if (target, source) not in links or source < target
        ]
        self._columns: list[list[int]] = [[] for _ in range(self._column[OUT] + 1)]
        for place, column in self._column.items():
            self._columns[column].append(place)
        self._untangle()
        self._bring_together()
        self._x, self._y = dict[int, int](), dict[int, int]()
        # The left and the right of each column.
        self._edges: list[tuple[int, int]] = []

    def _route(self, source: int, target: int) -> list[int]:
        start, end, route = self._column[source], self._column[target], [source]
        for column in range(start, end, 1 if end > start else -1)[1:]:
            route.append(len(self._column))
            self._column[route[-1]] = column
        return [*route, target]

    def _untangle(self) -> None:
        """Each goes to the mean height of its neighbours, on the left and then on the right, a few times over."""
        neighbours = defaultdict[int, list[int]](list)
        for one, other in (pair for route, _ in self._routes for pair in pairwise(route)):
            neighbours[one].append(other)
            neighbours[other].append(one)
        height = {place: (row + 0.5) / len(own) for own in self._columns for row, place in enumerate(own)}
        for side in (-1, 1) * _SWEEPS + (-1,):
            for number, own in list(enumerate(self._columns))[::-side]:
                for place in own:
                    near = [height[one] for one in neighbours[place] if self._column[one] - number in (0, side)]
                    height[place] = (sum(near) + height[place] / 8) / (len(near) + 1 / 8)
                own.sort(key=height.__getitem__)
                height |= {place: (row + 0.5) / len(own) for row, place in enumerate(own)}

    def _bring_together(self) -> None:
        """Members of one column that are linked become neighbours where a swap does it, so that the link is short."""
        ends = [(route[0], route[-1]) for route, _ in self._routes]
        for own in self._columns:
            links = [pair for pair in ends if set(pair) <= set(own)]
            for row in list(range(len(own) - 1)) * _SWEEPS * bool(links):
                swapped = [*own[:row], own[row + 1], own[row], *own[row + 2 :]]
                if _length(links, swapped) < _length(links, own):
                    own[:] = swapped

    def _size(self, place: int) -> tuple[int, int, int]:
        shape = self._shapes.get(place)
        return (shape.width, shape.height, shape.axis) if shape else (0, 0, 0)

    def shape(self, node: Node, least_width: int) -> Shape:
        widths = [max(self._size(place)[0] for place in own) for own in self._columns]
        heights = [sum(self._size(place)[1] + _DOWN for place in own) - _DOWN for own in self._columns]
        width = max(least_width, sum(widths) + _ACROSS * (len(widths) - 1) + 2 * PAD)
        gap, x = (width - 2 * PAD - sum(widths)) // (len(widths) - 1), PAD
        whole = Shape(node, width, HEADER + max(heights) + PAD + 4, HEADER + 4 + max(heights) // 2)
        for own, column_width, column_height in zip(self._columns, widths, heights, strict=True):
            y = HEADER + 4 + (max(heights) - column_height) // 2
            self._edges.append((x, x + column_width))
            for place in own:
                own_width, own_height, axis = self._size(place)
                self._x[place], self._y[place] = x + (column_width - own_width) // 2, y + axis
                whole.inside += [(self._x[place], y, self._shapes[place])] if place in self._shapes else []
                y += own_height + _DOWN
            x += column_width + gap
        whole.wires = [Wire(f"M0 {whole.axis}H{PAD}M{self._x[OUT]} {whole.axis}H{width}")]
        whole.wires += (self._wire(route, is_one_way) for route, is_one_way in self._routes)
        return whole

    def _wire(self, route: list[int], is_one_way: bool) -> Wire:
        wire = self._across(route) if self._column[route[0]] != self._column[route[-1]] else self._within(*route)
        return wire if is_one_way else wire._replace(tip=None)

    def _across(self, route: list[int]) -> Wire:
        first, last = route[0], route[-1]
        # Which side of a member the link leaves by: 1 for the right. A link that runs back keeps below the others.
        side = int(self._column[last] > self._column[first])
        drop = 0 if side else 9
        path = f"M{self._x[first] + side * self._size(first)[0]} {self._y[first] + drop}"
        for one, other in pairwise(route):
            start, end = self._edges[self._column[one]][side], self._edges[self._column[other]][1 - side]
            end -= _TERMINAL * (2 * side - 1)
            middle, y, next_y = (start + end) // 2, self._y[one] + drop, self._y[other] + drop
            path += f"H{start}C{middle} {y} {middle} {next_y} {end} {next_y}"
        x = self._x[last] + (1 - side) * self._size(last)[0]
        return Wire(f"{path}H{x}", tip=(x, self._y[last] + drop, 180 * (1 - side)))

    def _within(self, first: int, last: int) -> Wire:
        own = self._columns[self._column[first]]
        (width, height, axis), (last_width, last_height, last_axis) = self._size(first), self._size(last)
        step = own.index(last) - own.index(first)
        if abs(step) == 1:
            start = self._y[first] - axis + height * (step > 0)
            x, end = self._x[first] + width // 2, self._y[last] - last_axis + last_height * (step < 0)
            return Wire(f"M{x} {start}V{end}", tip=(x, end, 90 * step))
        inward, edge = 13 if step > 0 else -13, self._edges[self._column[first]][1] + 2
        y, last_y = self._y[first] + inward, self._y[last] - inward
        bow = f"C{edge + 26} {y} {edge + 26} {last_y} {edge} {last_y}"
        x = self._x[last] + last_width
        return Wire(f"M{self._x[first] + width} {y}H{edge}{bow}H{x}", tip=(x, last_y, 180))
