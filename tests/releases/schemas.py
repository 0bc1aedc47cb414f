"""What a program written against one OpenAPI schema would miss in a later one."""

COMBINERS = ("oneOf", "anyOf", "allOf")


class Comparison:
    def __init__(self, old, new):
        self.old, self.new = old, new

    def breaks(self):
        for path, operations in self.old["paths"].items():
            for method, old in operations.items():
                where = f"{method.upper()} {path}"
                if new := self.new["paths"].get(path, {}).get(method):
                    yield from self._operation(old, new, where)
                else:
                    yield f"{where} is gone"

    def _operation(self, old, new, where):
        was, now = ({(p["in"], p["name"]): p for p in o.get("parameters", ())} for o in (old, new))
        for key, parameter in was.items():
            if key in now:
                yield from self._schema(
                    parameter["schema"], now[key]["schema"], f"{where} ?{key[1]}", sent=True
                )
            else:
                yield f"{where} ?{key[1]} is gone"
        for key, parameter in now.items():
            if parameter.get("required") and not was.get(key, {}).get("required"):
                yield f"{where} ?{key[1]} is now required"
        bodies = (each.get("requestBody", {}) for each in (old, new))
        yield from self._body(*bodies, f"{where} request", sent=True)
        for status, reply in old["responses"].items():
            if status in new["responses"]:
                yield from self._body(reply, new["responses"][status], f"{where} {status}", False)
            else:
                yield f"{where} {status} is gone"

    def _body(self, old, new, where, sent):
        if new.get("required") and not old.get("required"):
            yield f"{where} is now required"
        for kind, content in old.get("content", {}).items():
            if kind in new.get("content", {}):
                yield from self._schema(
                    content["schema"], new["content"][kind]["schema"], where, sent
                )
            else:
                yield f"{where} {kind} is gone"

    def _schema(self, old, new, where, sent):
        old, new = _resolved(old, self.old), _resolved(new, self.new)
        types = old.get("type"), new.get("type")
        if types[0] != types[1] and types != ("integer", "number"):
            yield f"{where} was {types[0]}, is {types[1]}"
            return
        if "enum" in new and (gone := {*old.get("enum", ())} - {*new["enum"]}):
            yield f"{where} no longer has {sorted(gone)}"
        if sent and old.get("nullable") and not new.get("nullable"):
            yield f"{where} no longer takes null"
        demanding, other = (new, old) if sent else (old, new)
        for name in {*demanding.get("required", ())} - {*other.get("required", ())}:
            yield f"{where}.{name} is {'now required' if sent else 'no longer always given'}"
        for name, field in old.get("properties", {}).items():
            if name in new.get("properties", {}):
                yield from self._schema(field, new["properties"][name], f"{where}.{name}", sent)
            else:
                yield f"{where}.{name} is gone"
        for inner in ("items", "additionalProperties"):
            if isinstance(old.get(inner), dict):
                yield from self._schema(old[inner], new.get(inner, {}), f"{where}[]", sent)
        for combiner in COMBINERS:
            for option in old.get(combiner, ()):
                tries = [list(self._schema(option, o, where, sent)) for o in new.get(combiner, ())]
                yield from min(tries, key=len, default=[f"{where} lost its {combiner}"])


def _resolved(schema, document):
    """Components may be renamed, and a lone `allOf` only wraps its part."""
    if "$ref" in schema:
        return _resolved(document["components"]["schemas"][schema["$ref"].split("/")[-1]], document)
    if len(schema.get("allOf", ())) == 1:
        own = {key: value for key, value in schema.items() if key != "allOf"}
        return _resolved(schema["allOf"][0], document) | own
    return schema
