"""Seeded project files with a tree, functions and a failure net, on every profile."""

from itertools import count

from tests.methods.random_profiles import _Maker


def random_net(seed):
    maker, refs, processes, earlier = _Maker(seed), count(1), [], []
    for number in range(maker.randint(3, 6)):
        focus, modes = number == 1 or maker.random() < 0.6, []
        served = [f"does{n}" for n in range(number) if maker.random() < 0.4]
        characteristic = {"key": f"size{number}", "name": f"Size {number}", "class": "SC"}
        function = {"key": f"does{number}", "name": f"Do {number}", "serves": served}
        for place in range(maker.randint(1, 3)):
            key = f"fails{number}-{place}"
            mode = {"key": key, "name": key.title(), "function": function["key"], "causes": []}
            mode["effects"] = [
                {"name": f"Effect {n}", "after": maker.cells(0.3, ["severity"])}
                | maker.cells(0.9, ["severity"])
                for n in range(maker.randint(0, 2))
            ]
            for _ in range(maker.randint(1, 2) * focus):
                guards = maker.some(0.3, characteristic_key=lambda: characteristic["key"])  # noqa: B023
                mode["causes"].append({"ref": f"N{next(refs)}", **maker.cause(), **guards})
            for upper in maker.sample(earlier, min(len(earlier), maker.randint(0, 3))):
                if upper["causes"] and maker.random() < 0.6:
                    rated = maker.cause() if maker.random() < 0.4 else {"actions": []}
                    upper["causes"].append({"ref": f"N{next(refs)}", "is": key, **rated})
                else:
                    mode["effects"].append({"is": upper["key"]})
            modes.append(mode)
        earlier += modes
        parent = {"parent": f"part{maker.randrange(number)}"} if number else {}
        processes.append(
            {"key": f"part{number}", "name": f"Part {number}", "focus": focus, **parent}
            | {"functions": [function | {"characteristics": [characteristic]}]}
            | {"failure_modes": modes}
        )
    return {
        "format": "fmea-project",
        "version": 1,
        "name": f"Net {seed}",
        "settings": maker.settings,
        "members": [{"key": key, "weight": maker.choice((0.3, 1, 2))} for key in "abc"],
        "processes": processes,
    }
