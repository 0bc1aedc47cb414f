"""The worksheet in Chromium, at 10,000 rows. Times are taken in the page, up to the next paint."""

import random
import shutil

from playwright.sync_api import expect, sync_playwright

from benchmarks import generated
from benchmarks.harness import DATABASES, inside, installation, p95, report

ROWS, MEMBERS, PASTED = 10_000, 10, 1000
KEYS = ["ArrowDown"] * 25 + ["ArrowRight", "Shift+ArrowDown", "PageDown", "ArrowLeft"] * 5
KEYS += [*"weld", "Enter"] * 6

WATCH_KEYS = """() => {
    window.painted = () => new Promise(done => requestAnimationFrame(() => setTimeout(done)));
    window.until = async (test, since) => {
        while (!test()) await new Promise(requestAnimationFrame);
        await painted();
        return (performance.now() - since) / 1000;
    };
    addEventListener("keydown", event => {
        window.pressed = event.timeStamp;
        window.shown = until(() => true, event.timeStamp);
    }, true);
}"""
SCROLL = """async share => {
    const scroller = document.querySelector("#scroller"), since = performance.now();
    const first = () => document.querySelector(".grid-row").dataset.row, was = first();
    scroller.scrollTop = share * scroller.scrollHeight;
    return until(() => first() !== was && !document.querySelector(".grid-row .loading"), since);
}"""
SHOWN = """([words, text]) => until(
    () => document.querySelector("#status").textContent.includes(words)
        && document.querySelector(".grid-body").textContent.includes("Pasted cause") === text,
    pressed)"""


def _keys(page):
    page.locator("#cell-0-cause").click()
    for key in KEYS:
        page.keyboard.press(key)
        yield page.evaluate("shown")
        page.wait_for_timeout(80)


def _scrolls(page):
    for hundredth in random.Random(1).sample(range(5, 101), 40):
        yield page.evaluate(SCROLL, hundredth / 100)
        page.wait_for_timeout(300)


def _paste_and_undo(page, chord):
    """Cause, both controls, O and D: 5,000 cells."""
    lines = (f"Pasted cause {n}\tTrain\t{n % 9 + 1}\tGauge\t{n % 7 + 1}\r\n" for n in range(PASTED))
    page.evaluate("text => navigator.clipboard.writeText(text)", "".join(lines))
    page.keyboard.press("Control+Home")
    page.locator("#cell-0-cause").click()
    for keys, end in ((chord, ["Pasted 1,000 rows", True]), ("Control+z", ["is undone.", False])):
        page.wait_for_timeout(1000)
        page.keyboard.press(keys)
        yield page.evaluate(SHOWN, end)


def _measure(page, database, settled):
    for what, times, limit in (
        ("A key's effect", _keys, 50),
        ("A scroll position filled", _scrolls, 200),
    ):
        settled()
        taken = [seconds * 1000 for seconds in times(page)]
        figure = f"{p95(taken):.0f} ms; slowest of {len(taken)}: {max(taken):.0f} ms"
        report(f"{what}, 10,000 rows, {database}", figure, f"{limit} ms", p95(taken) <= limit)
    for how, chord in (("over rows", "Control+v"), ("as new rows", "Control+Shift+v")):
        settled()
        saved, undone = _paste_and_undo(page, chord)
        figure = f"saved in {saved:.1f} s, undone in {undone:.1f} s"
        report(f"1,000 rows pasted {how}, {database}", figure, "3 s", max(saved, undone) <= 3)


def run():
    for database in DATABASES:
        with installation(database) as site, sync_playwright() as playwright:
            site.serve()
            api = site.api()
            project = api.upload(generated.project_file(site.folder, ROWS, MEMBERS))
            [cookie] = inside(site, "log_in", project, 0)
            chromium = playwright.chromium.launch(
                executable_path=shutil.which("chromium"), args=["--disable-gpu"]
            )
            page = chromium.new_page(
                viewport={"width": 1366, "height": 768},
                permissions=["clipboard-read", "clipboard-write"],
            )
            page.context.add_cookies([{"name": "sessionid", "value": cookie, "url": site.url}])
            page.goto(f"{site.url}/projects/{project}/")
            expect(page.locator("#cell-0-cause")).not_to_be_empty(timeout=60_000)
            page.evaluate(WATCH_KEYS)
            results = f"projects/{project}/results/?wait=true&page_size=1"
            _measure(page, database, lambda api=api, results=results: api.get(results))
