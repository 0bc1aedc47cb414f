"""Commenting, and a plain model of who is then waited for."""

from dataclasses import dataclass, field

from tests.stateful.world import RATERS, World, step

PEOPLE = (*RATERS, "vic")
WORDS = ("Öl?", "=1+1", 'a "b"\nc', "扭矩", "ask ana@example.com")


@dataclass
class Talk:
    row: int
    resolved: bool = False
    texts: list = field(default_factory=list)
    waiting: set = field(default_factory=set)  # of (name, comment id)


class CommentSteps(World):
    def __init__(self):
        super().__init__()
        self.talks = {}  # by thread id

    def with_access(self):
        seats = self.project.members.filter(removed=False).values_list("pk", flat=True)
        return [name for name in PEOPLE if self.seats[name] in seats]

    @step(3, by=PEOPLE, words=WORDS, named=(*PEOPLE, None))
    def comment(self, by, words, named):
        row = self.pick(self.project.causes.values_list("pk", flat=True))
        text = f"@{named.upper()} {words}" if named else words
        if not (reply := self.send(by, "post", "comments/", {"cause": row, "text": text})):
            return
        talk = self.talks.setdefault(reply.json()["thread"], Talk(row))
        assert not talk.resolved
        talk.texts.append(text)
        talk.waiting = {each for each in talk.waiting if each[0] != by}
        if named != by and named in self.with_access():
            talk.waiting.add((named, reply.json()["id"]))

    @step(2, when=lambda world: world.talks, by=PEOPLE, verb=("resolve", "reopen"))
    def resolve_or_reopen(self, by, verb):
        thread = self.pick(self.talks)
        if self.press(by, f"threads/{thread}/{verb}", {}, content_type="application/json"):
            self.talks[thread].resolved = verb == "resolve"

    @step(1, when=lambda world: any(talk.waiting for talk in world.talks.values()))
    def dismiss_a_mention(self):
        talk = self.pick(talk for talk in self.talks.values() if talk.waiting)
        name, comment = self.pick(sorted(talk.waiting))
        if self.send(name, "post", f"comments/{comment}/dismiss/"):
            talk.waiting.remove((name, comment))

    def comments_are_as_written(self, file):
        if not self.talks:
            return
        refs = dict(self.project.causes.values_list("pk", "ref"))
        shown = [talk for talk in self.talks.values() if talk.row in refs]
        assert [(refs[talk.row], talk.resolved, talk.texts) for talk in shown] == [
            (thread["ref"], "resolved_at" in thread, [each["text"] for each in thread["comments"]])
            for thread in file.get("threads", ())
        ]
        reached = [] if self.project.archived else self.with_access()
        waiting = {each for talk in shown if not talk.resolved for each in talk.waiting}
        assert {each for each in waiting if each[0] in reached} == {
            (name, mention["comment"]["id"])
            for name in PEOPLE
            for mention in self.apis[name].get("/api/v1/my-mentions/").json()["results"]
        }
