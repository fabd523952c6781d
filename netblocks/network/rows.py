"""From the two ids in each row of a table to edges, where an id may be unknown."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from netblocks.errors import warn
from netblocks.network import headings
from netblocks.network.edges import EdgeList, Node, Sides
from netblocks.network.two_mode import ONE_SIDE, memberships, side_needed
from netblocks.runtime.arrays import Bools, Ints
from netblocks.runtime.report import counted, excerpt

UNKNOWN = -1

_PLACEHOLDERS = {"na", "n/a", "n.a.", "#n/a", "<na>", "nan", "null", "none", "nil", "missing"}
_PLACEHOLDERS |= {"unknown", "unk", "not known", "undetermined", "-", "--", "\u2013", "\u2014"}
_PLACEHOLDERS |= {"?", "??", "???", ".", "-1", "-9", "-99", "-999"}
_NO_INFECTOR = {"import", "imported", "external", "community", "travel", "unlinked", "untraced"}
_NO_INFECTOR |= {"unclear", "not identified"}
_FIRST_CASE = {"index", "index case", "primary", "seed"}  # these may also be its name


@dataclass(frozen=True)
class Rows:
    ids: Sequence[Any]
    ends: Ints
    """For each row, the positions of its source and target in ``ids``, or `UNKNOWN`."""
    names: tuple[str, str] = ("", "")
    """The two headings."""

    @property
    def complete(self) -> Ints | slice:
        """The rows that give an edge."""
        if self.ends.min(initial=0) != UNKNOWN:
            return slice(None)
        return np.flatnonzero((self.ends != UNKNOWN).all(axis=1))

    def with_unknowns(
        self, missing: Collection[str] | None, two_mode: str | None, override: str
    ) -> "Rows":
        """Mark the ids that are ``missing``; by default, placeholders for infectors and groups.

        An empty cell has the id "". ``override`` tells the user how to choose otherwise.
        """
        usual = [self._placeholders(column, two_mode) for column in (0, 1)]
        if missing is None and not any(usual):
            return self
        texts = [str(id) for id in self.ids]
        is_unknown = np.zeros(self.ends.shape, bool)
        for column, placeholders in enumerate(usual):
            if missing is None:
                marks = [text.casefold() in placeholders for text in texts]
            else:
                marks = [text in missing or (not text and bool(placeholders)) for text in texts]
            is_unknown[:, column] = np.array(marks, bool)[self.ends[:, column]]
        if missing is None:
            self._announce(is_unknown, texts, override)
        return replace(self, ends=np.where(is_unknown, UNKNOWN, self.ends))._compact()

    def check_one_mode(self, otherwise: str) -> None:
        """Refuse a roster in which a member and a group would become one node."""
        shared = self.shared() if headings.is_roster(*self.names, are_numbered=True) else []
        if shared and headings.is_roster(*self.names, str(shared[0]).isdecimal()):
            first, second = map(repr, self.names)
            cause = f"{first} and {second} look like two kinds of node, yet both have {shared[0]!r}"
            raise side_needed(cause, first, second, otherwise)

    def shared(self) -> list[Node]:
        """The ids that are in both columns."""
        first, second = (self._present(column) for column in self.ends.T)
        return [self.ids[k] for k in np.flatnonzero(first & second).tolist()]

    def side(self, column: int) -> "Rows":
        """One column, with only its own ids."""
        return replace(self, ends=self.ends[:, [column]])._compact()

    def edge_list(self, directed: bool, weights: Any, two_mode: str | None) -> EdgeList:
        """The edges of the `complete` rows, to which the weights belong."""
        if two_mode is None:
            sources, targets = self.ends[self.complete].T
            return EdgeList(self.ids, sources, targets, directed, weights)
        first, second = self.side(0), self.side(1)
        ends = (side.ends[self.complete, 0] for side in (first, second))
        edges = replace(memberships(first.ids, second.ids, *ends), weights=weights)
        if edges.sides and all(self.names) and self.names[0] != self.names[1]:
            edges = replace(edges, sides=Sides(edges.sides.is_second, self.names))
        return replace(edges, directed=directed)

    def _placeholders(self, column: int, two_mode: str | None) -> set[str]:
        name, other = self.names[column], self.names[1 - column]
        if headings.names_infector(name) or headings.line_list_ends([name, other]) == [(0, 1)]:
            cases = {str(id).casefold() for id in self.side(1 - column).ids}
            words = (
                _NO_INFECTOR | _FIRST_CASE if headings.lists_cases(name, other) else _NO_INFECTOR
            )
            return {"", *_PLACEHOLDERS, *(words - cases)}
        is_group = two_mode == ONE_SIDE[1 - column] or (two_mode and headings.names_group(name))
        return {"", *_PLACEHOLDERS} if is_group else set()

    def _announce(self, is_unknown: Bools, texts: list[str], override: str) -> None:
        ids, counts = np.unique(self.ends[is_unknown], return_counts=True)
        found = {texts[id]: count for id, count in zip(ids, counts, strict=True) if texts[id]}
        if found:
            warn(
                f"{counted(int(sum(found.values())), 'row')} with {excerpt(list(found))} for an id "
                f"gave no edge; to keep such ids as nodes, {override.format('[]')}"
            )
        elif "0" in texts and headings.lists_cases(*self.names):
            is_zero = self.ends == texts.index("0")
            if is_zero[:, 0].any() and not is_zero[:, 1].any():
                warn(
                    "the infector 0 is not among the cases, and was read as a node; "
                    f"if it means unknown, {override.format('0')}"
                )

    def _present(self, ends: Ints) -> Bools:
        return np.bincount(ends[ends != UNKNOWN], minlength=len(self.ids)) > 0

    def _compact(self) -> "Rows":
        """Without the ids that no row has."""
        is_present = self._present(self.ends)
        positions = np.append(np.cumsum(is_present) - 1, UNKNOWN)
        ids = [self.ids[k] for k in np.flatnonzero(is_present).tolist()]
        return replace(self, ids=ids, ends=positions[self.ends])
