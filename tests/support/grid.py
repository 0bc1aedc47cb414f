"""A small worksheet, and two people who work in it in Chromium."""

import json
import re
from pathlib import Path

from playwright.sync_api import expect

from tests.support.people import cell, saved
from tests.support.processes import Api, Visitor
from tests.support.teams import PASSWORD, project_file


def _cause(ref, name, occurrence, detection):
    return {"ref": ref, "name": name, "occurrence": occurrence, "detection": detection}


def welding():
    """RPNs: R1 8·2·3, R2 8·4·5, R3 5·3·2, R4 4·6·7, R5 7·5·5."""

    def mode(name, effects, *causes):
        listed = [{"name": effect, "severity": score} for effect, score in effects.items()]
        return {"name": name, "effects": listed, "causes": [_cause(*cause) for cause in causes]}

    crack = mode("Crack", {"Leak": 8}, ("R1", "Cold weld", 2, 3), ("R2", "Dirty joint", 4, 5))
    pore = mode("Pore", {"Weak seam": 5}, ("R3", "Wet gas", 3, 2))
    run = mode("Run", {"Rework": 4}, ("R4", "Thin paint", 6, 7))
    peel = mode("Peel", {"Rust": 7, "Complaint": 3}, ("R5", "Oily part", 5, 5))
    steps = {"Weld": [crack, pore], "Paint": [run, peel]}
    return project_file(processes=[{"name": n, "failure_modes": m} for n, m in steps.items()])


class Office:
    """A server that the grid's tests share, with Ana and Ben logged in."""

    def __init__(self, site):
        self.site, ana = site, Visitor(site, PASSWORD)
        self.api = site.api()
        link = re.search(
            r"http[^\"]+/password/[^\"]+", ana.submit("/people/", username="ben", do="add").text
        )
        ben = Api(site.url, "")
        form = ben.get(link[0]).url
        fields = dict.fromkeys(("new_password1", "new_password2"), PASSWORD)
        ben.post(form, fields | {"csrfmiddlewaretoken": ben.cookies["csrftoken"]})
        self.logins = {"ana": ana.cookies["sessionid"], "ben": ben.cookies["sessionid"]}


class Desk:
    """One test's project. Ana and Ben both facilitate it."""

    def __init__(self, office, browsers, folder):
        self.office, self.browsers, self.folder = office, browsers, folder

    def load(self, content):
        if not isinstance(path := content, Path):
            (path := self.folder / "project.json").write_text(json.dumps(content))
        self.id = self.office.api.upload(path)
        self.send("post", "members/", {"username": "ben", "role": "facilitator"})
        return self

    def send(self, method, route, body=None):
        reply = self.office.api.request(method, f"projects/{self.id}/{route}", json=body)
        assert reply.ok, reply.text
        return reply.json()

    def stored(self, *names):
        """From the server, not from the page."""
        rows = self.send("get", "results/?wait=true&page_size=1000")["rows"]
        order = [row["ref"] for row in self.send("get", "causes/?page_size=1000")["results"]]
        rows.sort(key=lambda row: order.index(row["ref"]))
        return [tuple(row[n] for n in names) if names[1:] else row[names[0]] for row in rows]

    def open(self, who="ana", **options):
        permissions = ["clipboard-read", "clipboard-write"]
        login = {"name": "sessionid", "value": self.office.logins[who], "url": self.office.site.url}
        page = self.browsers.open(permissions=permissions, **options)
        page.context.add_cookies([login])
        page.goto(f"/projects/{self.id}/")
        expect(cell(page, 0, "ref")).not_to_be_empty()
        return page


def keys(page, *chords):
    for chord in chords:
        page.keyboard.press(chord)


def enter(page, row, column, text):
    cell(page, row, column).click()
    page.keyboard.type(text)
    page.keyboard.press("Enter")
    saved(page)


def shows(page, column, *texts):
    """The column's cells from top to bottom; one that rows share counts once."""
    expect(page.locator(f"[id^=cell-][id$='-{column}'] > span")).to_have_text([*map(str, texts)])


def says(page, words):
    expect(page.locator("#status")).to_contain_text(words)


def paste(page, text, chord="Control+v"):
    page.evaluate("text => navigator.clipboard.writeText(text)", text)
    page.keyboard.press(chord)


def clipboard(page, kind="text/plain"):
    read = "async kind => (await (await navigator.clipboard.read())[0].getType(kind)).text()"
    return page.evaluate(read, kind)


def drag(page, source, target, height=0.5):
    source.hover()
    box = target.bounding_box()
    page.mouse.down()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] * height, steps=3)
    page.mouse.up()


def column_menu(page, title):
    page.get_by_role("columnheader", name=re.compile(f"^{title}$")).get_by_role("button").click()


def slow_down(page, milliseconds=2000):
    link = page.context.new_cdp_session(page)
    link.send("Network.enable")
    unlimited = {"offline": False, "downloadThroughput": -1, "uploadThroughput": -1}
    link.send("Network.emulateNetworkConditions", unlimited | {"latency": milliseconds})
    return link
