"""References such as R1, R2 for rows and A1, A2 for actions."""

from collections.abc import Container, Iterator
from itertools import count


def free_refs(taken: Container[str], after: int = 0, letter: str = "R") -> Iterator[str]:
    return (ref for number in count(after + 1) if (ref := f"{letter}{number}") not in taken)
