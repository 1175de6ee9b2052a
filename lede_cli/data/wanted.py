"""The series that are asked of a file, and the names under which it may hold them."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence

from lede_cli.errors import Note, Notify, closest, listing


class Wanted:
    """`others` are the model's other names, which never stand for one of `names`.

    Observations must all be there, finite and of one length. The series of a path are `optional`.
    """

    def __init__(self, names: Sequence[str], others: Collection[str] = (), optional: bool = False) -> None:
        self.names, self.optional = tuple(names), optional
        self._exact = {name: name for name in names}
        self._known = {*names, *others}
        self._by_folded: dict[str, str | None] = {}
        for name in names:
            self._by_folded[name.lower()] = None if name.lower() in self._by_folded else name

    def named(self, heading: str) -> str | None:
        """The name that a heading spells, in any letter case if that leaves no doubt."""
        return self._exact.get(heading) if heading in self._known else self._by_folded.get(heading.lower())

    def positions(self, headings: Sequence[str]) -> dict[str, list[int]]:
        """Where each name that is there stands. A heading in its very case beats those in another."""
        found: dict[str, list[int]] = {}
        present = set(headings)
        for position, heading in enumerate(headings):
            if (name := self.named(heading)) and (heading == name or name not in present):
                found.setdefault(name, []).append(position)
        return {name: found[name] for name in self.names if name in found}

    def lacking(self, found: Collection[str], headings: Iterable[str]) -> str | None:
        """The end of a message on the names that are needed and were not found."""
        absent = [name for name in self.names if name not in found]
        if not absent or (self.optional and found):
            return None
        held = [heading for heading in headings if heading]
        near = closest(
            absent[0], [heading for heading in held if not self.named(heading) and heading.lower() != "date"]
        )
        hint = f"is it `{near}`?" if near and len(absent) == 1 else f"it has {listing(held) or 'none'}"
        return f"for {listing(absent)}; {hint}"


def note_respelt(source: str, headings: dict[str, str], notify: Notify) -> None:
    """`headings` has each name as the file spells it."""
    if respelt := [f"`{heading}` as `{name}`" for name, heading in headings.items() if heading != name]:
        notify(Note(f"{source}: read {listing(respelt, 4, '')}"))
