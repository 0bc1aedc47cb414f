"""Fifty members each rate once a second for a minute, while their cards and a board poll."""

import http.client
import json
import random
import threading
import time

from benchmarks import generated
from benchmarks.browser import Browser
from benchmarks.harness import DATABASES, inside, installation, p95, report

MEMBERS, SECONDS, POLL = 50, 60, 0.5


def meeting(site):
    site.serve()
    api = site.api()
    project = api.upload(generated.project_file(site.folder, 200))
    facilitator, *members = inside(site, "log_in", project, MEMBERS)
    session = api.post(f"projects/{project}/sessions/", json={"blind": True}).json()["id"]
    board = f"/projects/{project}/sessions/{session}/"
    cards = [
        json.loads(Browser(site, c).call(f"{board}card/questions"))["questions"] for c in members
    ]
    start, times, errors, sent = time.monotonic() + 1, [], [], []

    def rate(cookie, questions):
        browser, chance = Browser(site, cookie), random.Random(cookie)
        offset = chance.random()
        for second, question in enumerate(questions[:SECONDS]):
            # Timed from when the rating was due, so a slow server cannot lighten its own load.
            due, belief = start + offset + second, str(chance.randint(1, 10))
            time.sleep(max(due - time.monotonic(), 0))
            browser.call(
                f"{board}card/blind", {"question": question["id"], "round": 1, "belief": belief}
            )
            times.append(time.monotonic() - due)
            sent.append(belief)

    def poll(cookie, *paths):
        browser = Browser(site, cookie)
        time.sleep(random.Random(cookie).random())
        while time.monotonic() < start + SECONDS:
            for path in paths:
                browser.call(path)
            time.sleep(POLL)

    def guarded(work, *arguments):
        try:
            work(*arguments)
        except (OSError, http.client.HTTPException) as error:
            errors.append(error)

    jobs = [(rate, cookie, questions) for cookie, questions in zip(members, cards, strict=True)]
    jobs += [(poll, cookie, f"{board}pulse") for cookie in members]
    jobs += [(poll, facilitator, f"{board}pulse", board)]
    threads = [threading.Thread(target=guarded, args=job) for job in jobs]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    api.post(f"sessions/{session}/reveal/").raise_for_status()
    return times, errors, sorted(sent), sorted(inside(site, "counted_beliefs", project))


def run():
    for database in DATABASES:
        with installation(database) as site:
            times, errors, sent, counted = meeting(site)
        figure = f"{p95(times) * 1000:.0f} ms at the 95th percentile; {len(errors)} errors; "
        figure += f"{len(counted):,} of {MEMBERS * SECONDS:,} ratings counted"
        met = p95(times) < 0.2 and not errors and sent == counted and len(sent) == MEMBERS * SECONDS
        report(f"A save in a 50-member session, {database}", figure, "200 ms, none lost", met)
