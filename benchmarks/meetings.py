"""Twenty meetings of ten at once; then 200 open pages on which nothing happens."""

import asyncio
import json
import os
import random
import time
from pathlib import Path

from benchmarks import generated
from benchmarks.harness import DATABASES, inside, installation, p95, report
from benchmarks.streams import Page

MEETINGS, MEMBERS, ROWS = 20, 10, 100
SOD = {"factors": ["severity", "occurrence", "detection"]}
EVERY, ANSWERS, IDLE_FOR = 4, 15, 30  # seconds; by each member; seconds


class Meeting:
    def __init__(self, site, api, file):
        self.site, self.api, self.project = site, api, api.upload(file)
        _, *self.cookies = inside(site, "log_in", self.project, MEMBERS)
        self.session = api.post(f"projects/{self.project}/sessions/", json=SOD).json()["id"]
        self.url = f"/projects/{self.project}/sessions/{self.session}/"
        api.get(f"projects/{self.project}/results/?wait=true")
        self.sent, self.saves, self.reveals, self.revealed_at = [], [], [], None

    async def rate(self, page, questions, start):
        chance = random.Random(f"{self.project} {self.cookies.index(page.cookie)}")
        start += chance.random() * EVERY
        for number, question in enumerate(questions[:ANSWERS]):
            # Timed from when the rating was due, so a slow server cannot lighten its own load.
            due, belief = start + number * EVERY, str(chance.randint(1, 10))
            await asyncio.sleep(due - time.monotonic())
            await page.call(
                f"{self.url}card/blind", {"question": question["id"], "round": 1, "belief": belief}
            )
            self.saves.append(time.monotonic() - due)
            self.sent.append(belief)

    async def watch(self, page, news, question):
        """As the card does: on news it reads its questions again, and then shows the reveal."""
        async for _ in news:
            deck = json.loads(await page.call(f"{self.url}card/questions?at={question['id']}"))
            if not deck["questions"][0]["open"]:
                return self.reveals.append(time.monotonic() - self.revealed_at)
        return None

    async def reveal(self, at, ref):
        await asyncio.sleep(at - time.monotonic())
        self.revealed_at = time.monotonic()
        route = f"sessions/{self.session}/reveal/"
        (await asyncio.to_thread(self.api.post, route, json={"rows": [ref]})).raise_for_status()

    async def open_cards(self):
        self.cards = []
        for page in (Page(self.site, cookie) for cookie in self.cookies):
            await anext(news := page.news(f"{self.url}pulse?only=steered"))
            deck = json.loads(await page.call(f"{self.url}card/questions"))
            self.cards.append((page, news, deck["questions"]))

    def work(self, start, reveal_at):
        for page, news, questions in self.cards:
            yield self.rate(page, questions, start)
            yield self.watch(page, news, questions[0])
        yield self.reveal(reveal_at, self.cards[0][2][0]["ref"])


async def _hold(meetings):
    for meeting in meetings:
        await meeting.open_cards()
    # Each reveals its first row once all have rated it, while the rating goes on everywhere.
    start, first, last = time.monotonic() + 1, 3 * EVERY + 2, ANSWERS * EVERY - 2
    step = (last - first) / len(meetings)
    work = [job for n, m in enumerate(meetings) for job in m.work(start, start + first + n * step)]
    done = await asyncio.wait_for(asyncio.gather(*work, return_exceptions=True), 300)
    for page, *_ in (card for meeting in meetings for card in meeting.cards):
        page.close()
    return [each for each in done if isinstance(each, Exception)]


def _processor_seconds(site):
    """Of the server's processes, and of its database's."""
    pids, port = {*site.server.family()}, site.environment.get("DATABASE_URL", "")
    name, ticks = port.rpartition("/")[2], 0
    for folder in Path("/proc").glob("[0-9]*"):
        try:
            serving = name and f" {name} " in (folder / "cmdline").read_text()
            if serving or int(folder.name) in pids:
                ticks += sum(
                    map(int, (folder / "stat").read_text().rpartition(")")[2].split()[11:13])
                )
        except OSError:
            continue
    return ticks / os.sysconf("SC_CLK_TCK")


async def _idle(site, meetings):
    """A third each are worksheets, cards and other pages."""
    pages, streams = [], []
    for meeting in meetings:
        home = f"/projects/{meeting.project}/"
        paths = (
            f"{home}worksheet/pulse?page=a",
            f"{meeting.url}pulse?only=steered",
            f"{home}pulse",
        )
        for cookie in meeting.cookies:
            pages.append(page := Page(site, cookie))
            if "worksheet" in (path := paths[len(pages) % 3]):
                await page.call(f"{home}worksheet/here", {"page": "a"})
            streams.append(page.news(path))
            await anext(streams[-1])
    await asyncio.sleep(3)
    before = _processor_seconds(site)
    await asyncio.sleep(IDLE_FOR)
    share = (_processor_seconds(site) - before) / IDLE_FOR
    for page in pages:
        page.close()
    return share


def measure(site, database):
    site.serve()
    api, file = site.api(), generated.project_file(site.folder, ROWS)
    meetings = [Meeting(site, api, file) for _ in range(MEETINGS)]
    errors = asyncio.run(_hold(meetings))
    counted = 0
    for meeting in meetings:
        api.post(f"sessions/{meeting.session}/reveal/").raise_for_status()
        given = api.get(f"projects/{meeting.project}/ratings/?page_size=1000").json()["results"]
        counted += len(given) * (sorted(each["belief"] for each in given) == sorted(meeting.sent))
        api.get(f"projects/{meeting.project}/results/?wait=true")
    saves, reveals = (
        p95([t for m in meetings for t in getattr(m, name)]) for name in ("saves", "reveals")
    )
    total = MEETINGS * MEMBERS * ANSWERS
    figure = f"{saves * 1000:.0f} ms; {len(errors)} errors; {counted:,} of {total:,} counted"
    met = saves <= 0.1 and not errors and counted == total
    report(f"A save in 20 meetings of 10, {database}", figure, "100 ms, none lost", met)
    report(
        f"A reveal on every card, {database}", f"{reveals * 1000:.0f} ms", "500 ms", reveals <= 0.5
    )
    share = asyncio.run(_idle(site, meetings))
    report(f"200 idle open pages, {database}", f"{share:.1%} of a core", "5%", share < 0.05)


def run():
    for database in DATABASES:
        with installation(database) as site:
            measure(site, database)
