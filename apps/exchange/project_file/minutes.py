"""The part of a project file that says how a closed session ended."""

from collections.abc import Callable

from apps.exchange.document import Fields
from apps.exchange.project_file import CELL_NOTES
from apps.exchange.project_file.nodes import Node
from apps.methods import inputs
from apps.methods.beliefs import parse_belief
from apps.methods.errors import Invalid
from apps.methods.scale import Scale
from apps.projects.fields import MAX_MEMBERS
from apps.worksheets.limits import MAX_ROWS


def _priorities(value: object) -> list[str]:
    if not isinstance(value, list) or len(value) not in (0, 2):
        raise Invalid("This must list the lowest and the highest priority, or nothing.")
    return [inputs.one_of(("L", "M", "H"))(letter) for letter in value]


def _keys(value: object) -> list[str]:
    if not isinstance(value, list) or len(value) > MAX_ROWS:
        raise Invalid("This must list the keys of failures.")
    return [inputs.name(key) for key in value]


def read_topics(session: Node) -> list[Fields] | None:
    if "topics" not in session.rest:
        return None
    return [
        {
            "ref": node.need("ref", inputs.name),
            **{name: node.take(name, inputs.text, "") for name in ("failure_mode", "cause")},
            "priorities": node.take("priorities", _priorities, []),
            **{name: node.take(name, inputs.flag, False) for name in ("straddles_cut", "concern")},
            **{
                name: node.take(name, inputs.amount, None) for name in ("lowest_rpn", "highest_rpn")
            },
            "gap": int(node.take("gap", inputs.between(0, 9, "A gap"), 0)),
            **node.fields({"inherits": _keys}),
        }
        for node in session.children("topics", MAX_ROWS)
    ]


def read_ended(question: Node, member_key: Callable[[object], str], scale: Scale) -> Fields | None:
    if "ended" not in question.rest:
        return None

    def voice(value: object) -> list[object]:
        if not isinstance(value, list) or len(value) != 4:
            raise Invalid("Each must list a member's key, weight, belief and reason.")
        key, weight, belief, reason = value
        text = parse_belief(belief, scale).text
        return [member_key(key), inputs.weight(weight), text, inputs.reason(reason)]

    def voices(value: object) -> list[list[object]]:
        if not isinstance(value, list) or len(value) > MAX_MEMBERS:
            raise Invalid(f"This must be a list of at most {MAX_MEMBERS} members' beliefs.")
        return list(map(voice, value))

    node = question.child("ended")
    ended = node.fields(CELL_NOTES | {"agreed": scale.level})
    ended["voices"] = node.take("voices", voices, [])
    node.close()
    return ended
