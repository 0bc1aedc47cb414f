"""The best one-to-one assignment of roles to columns."""

from collections.abc import Mapping


def best_assignment(worth: Mapping[int, Mapping[str, float]]) -> dict[str, int]:
    """By role, the columns that give the highest sum. A column or a role may stay without.

    Columns enter one by one, each by the chain of displacements that gains the most, which keeps
    the assignment optimal. Of equal columns the earlier wins.
    """
    holder: dict[str, int] = {}
    for entering, claims in worth.items():
        # By role: the best gain of a chain that ends by taking it, and the roles on the way.
        chains = {role: (gain, [role]) for role, gain in claims.items()}
        waiting = list(chains)
        while waiting:
            role = waiting.pop()
            gain, path = chains[role]
            displaced = worth[holder[role]] if role in holder else {}
            for other in (other for other in displaced if other not in path):
                onward = gain - displaced[role] + displaced[other]
                if other not in chains or onward > chains[other][0] + 1e-9:
                    chains[other] = (onward, [*path, other])
                    waiting.append(other)
        best, moves = 1e-9, list[str]()
        for role, (gain, path) in chains.items():
            if (net := gain - (worth[holder[role]][role] if role in holder else 0)) > best:
                best, moves = net + 1e-9, path
        moving = entering
        for role in moves:
            moving, holder[role] = holder.get(role, -1), moving
    return holder
