"""The tokens that Lark's contextual lexer gives, in half its time.

It counts no lines, and skips blanks in the match that finds the next token. It has nothing to say about a mistake:
Lark's own lexer is run for that.
"""

import re
from collections.abc import Iterable, Iterator

from lark import Lark, Token
from lark.parsers.lalr_interactive_parser import InteractiveParser


class NoToken(Exception):
    """Nothing that the grammar allows here fits the text."""


class Lexer:
    def __init__(self, lark: Lark, always_accepted: Iterable[str]) -> None:
        # Lark's order of preference.
        ranked = sorted(
            lark.terminals,
            key=lambda each: (-each.priority, -each.pattern.max_width, -len(each.pattern.value), each.name),
        )
        self._patterns = {each.name: each.pattern.to_regexp() for each in ranked}
        self._ignored = "|".join(self._patterns[name] for name in lark.lexer_conf.ignore)
        self._always_accepted = set(always_accepted)
        self._scanners: dict[object, re.Pattern[str]] = {}

    def tokens(self, text: str, parser: InteractiveParser) -> Iterator[Token]:
        """Each token depends on the parser's state, so it must be fed before the next is asked for."""
        states, scanners, place, new = parser.parser_state.state_stack, self._scanners, 0, str.__new__
        while True:
            scanner = scanners.get(states[-1]) or scanners.setdefault(states[-1], self._scanner(parser))
            if not (found := scanner.match(text, place)):
                raise NoToken
            if not (kind := found.lastgroup):
                return
            token = new(Token, value := found[kind])
            place = found.end()
            token.type, token.value = kind, value
            token.start_pos, token.end_pos = place - len(value), place
            yield token

    def _scanner(self, parser: InteractiveParser) -> re.Pattern[str]:
        allowed = self._always_accepted.union(parser.choices())  # type: ignore[no-untyped-call]
        choices = "|".join(f"(?P<{name}>{pattern})" for name, pattern in self._patterns.items() if name in allowed)
        return re.compile(rf"(?>(?:{self._ignored})*)(?:{choices}|\Z)")
