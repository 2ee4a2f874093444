"""How long each page of the dashboard takes to draw in Chromium, on a stored run of 250 periods.

    python -m benchmarks.pages [--scenario NAME_OR_FILE] [--periods N]

A time runs from the click in the menu until the script has ended and every chart is drawn. The first visit
reads the run from the store. The server has by then loaded its libraries, on the recorded examples.
"""

from __future__ import annotations

import argparse
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from playwright.sync_api import Error, Page, sync_playwright

from dashboard.app import PAGES
from dashboard.examples import tasks_or_examples
from scenarios.scenario import load_scenario
from sim import Store
from sim.store.working import working
from sim.tasks.runs import KIND, add_run, do_run

TARGET = 2.0
_TITLES = [title for title, _ in PAGES.values()]
_DRAWN = """title => document.querySelector('h1')?.innerText.trim() === title
    && document.querySelector('[data-test-script-state=notRunning]')
    && !document.querySelector('[data-testid=stSkeleton], [data-stale=true]')
    && [...document.querySelectorAll('[data-testid=stVegaLiteChart]')].every(chart => chart.querySelector('.marks'))"""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scenario", default="make-to-order")
    parser.add_argument("--periods", type=int, default=250)
    parser.add_argument("--chromium", default=shutil.which("chromium"))
    asked = parser.parse_args()
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        store = Store(Path(folder) / "runs.sqlite")
        example = tasks_or_examples(store, KIND)[0].id
        run = add_run(store, load_scenario(asked.scenario, {"periods": asked.periods}))
        with working(store, run) as work:
            print(f"{asked.scenario}: {asked.periods} periods, {len(do_run(work).events):,} events")
        first, again = _measured(store, example, run, asked.chromium)
    print(f"{'Page':10}{'first visit (s)':>18}{'again (s)':>12}")
    for title in _TITLES:
        print(f"{title:10}{first[title]:18.2f}{again[title]:12.2f}")
    if (slowest := max(*first.values(), *again.values())) > TARGET:
        sys.exit(f"The slowest took {slowest:.2f} s, and the target is {TARGET:g} s.")


def _measured(store: Store, example: int, run: int, chromium: str) -> tuple[dict[str, float], dict[str, float]]:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    command = [sys.executable, "-m", "sawfloor", "dashboard", f"--port={port}", f"--store={store.path}", "--no-browser"]
    server = subprocess.Popen(command, cwd=store.path.parent, stderr=subprocess.DEVNULL)
    try:
        with sync_playwright() as playwright:
            page = playwright.chromium.launch(executable_path=chromium).new_page()
            _open(page, f"http://127.0.0.1:{port}/?run={example}")
            page.wait_for_function(_DRAWN, arg=_TITLES[0], timeout=120_000)
            _tour(page, _TITLES[1:])
            # A new session starts on the last page, which reads no run, and so knows no run but the newest.
            page.goto(f"http://127.0.0.1:{port}/shop")
            page.wait_for_function(_DRAWN, arg=_TITLES[-1])
            first = _tour(page, _TITLES[:2])
            if f"run={run}" not in page.url:
                sys.exit(f"The pages showed {page.url}, and not run {run}.")
            return first | _tour(page, _TITLES[2:]), _tour(page, _TITLES)
    finally:
        server.kill()
        server.wait()


def _open(page: Page, url: str) -> None:
    for _ in range(200):
        try:
            page.goto(url)
            return
        except Error:
            time.sleep(0.3)
    sys.exit("The dashboard did not start.")


def _tour(page: Page, titles: list[str]) -> dict[str, float]:
    seconds = {}
    for title in titles:
        start = time.perf_counter()
        page.get_by_test_id("stTopNavLink").filter(has_text=title).click()
        page.wait_for_function(_DRAWN, arg=title, timeout=120_000)
        seconds[title] = time.perf_counter() - start
        if page.get_by_test_id("stAlertContentError").count():
            sys.exit(f"The page {title} shows an error.")
    return seconds


if __name__ == "__main__":
    main()
