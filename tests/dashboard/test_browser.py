"""Every page, as a user meets it: a real server, real workers and Chromium."""

import io
import os
import re
import shutil
import socket
import subprocess
import sys
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright
from pypdf import PdfReader

from scenarios import Reading, load_mapping, save_mapping
from sim import Shop, Store, load_run
from sim.tasks.solves import load_plan
from sim.tasks.studies import load_study

# Generous, since a worker may have to compile the optimizer on a busy machine. Every wait ends on its condition.
PATIENCE = 300
ODD_NAME = "**tür** <b>x</b> :smile: www.example.com $a$ -> [b](c)"
UNTIDY = (
    "Küche Müller;;;\r\n\r\nTeil;Maß A;Maß B;Anzahl\r\n"
    f"{ODD_NAME};716,5;396;8\r\n Seite ;720;560;6\r\n;;;\r\nBoden;564;560;4\r\n"
).encode("cp1252")


@dataclass
class Site:
    url: str
    folder: Path

    @property
    def store(self):
        return Store(self.folder / "runs.sqlite")


@pytest.fixture(scope="module")
def browser():
    names = (os.environ.get("SAWFLOOR_CHROMIUM"), "chromium", "chromium-browser", "google-chrome")
    path = next((found for name in names if name and (found := shutil.which(name))), None)
    if path is None:
        stop = pytest.fail if os.environ.get("CI") else pytest.skip
        stop("no Chromium: install Debian's chromium, or name one in SAWFLOOR_CHROMIUM")
    expect.set_options(timeout=PATIENCE * 1000)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, timeout=PATIENCE * 1000)


@pytest.fixture(scope="module")
def site(browser, tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    command = [sys.executable, "-m", "sawfloor", "dashboard", "--port", str(port), "--no-browser"]
    command += ["--store", "runs.sqlite", "--shop", "shop.sqlite"]
    site = Site(f"http://127.0.0.1:{port}", folder)
    with (folder / "server.log").open("wb") as log:
        env = {**os.environ, "SAWFLOOR_MAPPINGS": str(folder)}
        server = subprocess.Popen(command, cwd=folder, env=env, stdin=subprocess.DEVNULL, stdout=log, stderr=log)
    try:
        until(lambda: server.poll() is not None or listening(port))
        assert server.poll() is None, (folder / "server.log").read_text("utf-8")
        yield site
    finally:
        for task in site.store.tasks():
            site.store.cancel(task.id)
        server.kill()
        server.wait()
    assert "Traceback" not in (folder / "server.log").read_text("utf-8")


@pytest.fixture(scope="module")
def context(browser, site):
    """Shared, so that Streamlit's scripts are fetched once. Each page is a session of its own all the same."""
    context = browser.new_context(viewport={"width": 1366, "height": 1600})
    context.set_default_timeout(PATIENCE * 1000)
    yield context
    context.close()


@pytest.fixture
def page(context, site):
    page, requests = context.new_page(), []
    page.on("request", lambda request: requests.append(request.url))
    yield page
    page.close()
    assert not [url for url in requests if not url.startswith((site.url, "data:", "blob:"))]


def until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.1)


def listening(port):
    with suppress(OSError), socket.create_connection(("127.0.0.1", port), timeout=1):
        return True
    return False


def settle(page):
    expect(page.get_by_test_id("stApp")).to_have_attribute("data-test-script-state", "notRunning")


def press(page, name):
    page.get_by_role("button", name=re.compile(rf"^(\w+ )?{name}( expand_more)?$")).click()


def pick(page, label, option):
    settle(page)
    page.get_by_role("combobox", name=re.compile(f"{label}$")).click()
    page.get_by_role("option", name=option).click()
    settle(page)


def open_page(page, name):
    page.get_by_test_id("stTopNavLink").filter(has_text=name).click()
    expect(page.get_by_role("heading", name=name, level=1)).to_be_visible()


def metric(page, label):
    named = page.get_by_test_id("stMetricLabel").get_by_text(label, exact=True)
    return page.get_by_test_id("stMetric").filter(has=named).get_by_test_id("stMetricValue")


def number_in_url(page, name):
    return int(re.search(rf"[?&]{name}=(\d+)", page.url)[1])


def test_it_opens_on_a_finished_example_and_shows_its_floor_and_plans(page, site):
    page.goto(site.url)
    expect(metric(page, "On time")).to_have_text(re.compile(r"\d%"))
    expect(page.get_by_test_id("stVegaLiteChart")).to_have_count(6)
    open_page(page, "Floor")
    expect(page.get_by_test_id("stAlert")).to_contain_text("bottleneck")
    expect(page.locator(".floor")).to_contain_text("stations in use")
    page.get_by_role("slider", name="Time since").press("Home")
    expect(page.locator(".floor")).to_contain_text("New boards: 0")
    open_page(page, "Plans")
    expect(page.locator("svg rect.part > title").first).to_contain_text("×")
    page.get_by_role("tab", name="AND/OR tree").click()
    expect(page.get_by_test_id("stGraphVizChart")).to_contain_text(re.compile("rip|cross"))


def test_an_untidy_cut_list_becomes_a_pdf(page, site):
    page.goto(f"{site.url}/cut-list")
    expect(metric(page, "New boards")).to_be_visible()
    page.get_by_text("Upload a file").first.click()
    page.locator("input[type=file]").set_input_files({"name": "Küche.csv", "mimeType": "text/csv", "buffer": UNTIDY})
    expect(page.get_by_text("there is no column for the length")).to_be_visible()
    page.get_by_text("Fix the columns").click()
    pick(page, "Length column", "2: Maß A")
    expect(page.get_by_text("there is no column for the width")).to_be_visible()
    pick(page, "Width column", "3: Maß B")
    expect(page.get_by_text("3 rows, 18 pieces")).to_be_visible()
    page.get_by_text("Upload a file").nth(1).click()
    boards = {"name": "boards.csv", "mimeType": "text/csv", "buffer": b"name,length,width\nMDF,2750,1830\n"}
    page.locator("input[type=file]").nth(1).set_input_files(boards)
    expect(page.get_by_text("As it was understood")).to_have_count(2)
    press(page, "Plan")
    expect(metric(page, "Parts")).to_have_text("18")

    page.reload()
    with page.expect_download() as download:
        press(page, "Download the PDF to print")
    text = "".join(sheet.extract_text() for sheet in PdfReader(io.BytesIO(download.value.path().read_bytes())).pages)
    assert "Küche.csv" in text and "716.5" in text
    plan = load_plan(site.store, number_in_url(page, "plan"))
    assert {part.name: made for part, made in plan.produced.items()} == {ODD_NAME: 8, "Seite": 6, "Boden": 4}
    expect(page.locator("svg rect.part > title").filter(has_text=ODD_NAME).first).to_be_attached()


def test_a_mapping_is_shared_with_the_command_line(page, site, monkeypatch):
    monkeypatch.setenv("SAWFLOOR_MAPPINGS", str(site.folder))
    save_mapping("supplier", Reading(columns={"quantity": "Times"}))
    content = b"Part,Length,Width,Times,Grain,Finish,Edge L1\nBase,,,,,,\nside,1100,300,2,Vertical,U702,oak 2\n"
    page.goto(f"{site.url}/cut-list")
    page.get_by_text("Upload a file").first.click()
    page.locator("input[type=file]").set_input_files({"name": "a.csv", "mimeType": "text/csv", "buffer": content})
    expect(page.get_by_text("there is no column for the quantity")).to_be_visible()
    pick(page, "Saved mapping", "supplier")
    expect(page.get_by_text("could be along the length or the width")).to_be_visible()
    page.get_by_text("Fix the columns").click()
    pick(page, "Material column", "6: Finish")
    pick(page, "Grain “Vertical”", "Along the length")
    expect(page.get_by_text("1 row, 2 pieces")).to_be_visible()
    page.get_by_role("textbox", name="Save these choices as").fill("Second")
    press(page, "Save mapping")
    expect(page.get_by_text("Saved the mapping")).to_be_visible()
    columns = {"quantity": "Times", "material": "Finish"}
    assert load_mapping("second") == Reading(columns=columns, means={"grain:Vertical": "length"})


def test_pasted_parts_survive_a_change_of_page(page, context, site):
    context.grant_permissions(["clipboard-read", "clipboard-write"])
    page.goto(f"{site.url}/cut-list")
    page.get_by_role("button", name="Clear").first.click()
    expect(page.get_by_text("Type the parts here")).to_be_visible()
    page.evaluate("text => navigator.clipboard.writeText(text)", "side\t700\t400\t9\ntop\t600,5\t300\t2\n" * 2)
    page.get_by_test_id("stDataFrame").first.click(position={"x": 130, "y": 50})
    expect(page.locator("td[aria-selected=true]").first).to_be_attached()
    page.keyboard.press("Control+v")
    expect(page.get_by_text("4 rows, 22 pieces")).to_be_visible()
    open_page(page, "Floor")
    open_page(page, "Cut list")
    expect(page.get_by_text("4 rows, 22 pieces")).to_be_visible()


def test_a_name_in_a_message_stays_text(page, site):
    page.goto(f"{site.url}/cut-list")
    page.get_by_text("Upload a file").first.click()
    content = b"name,length,width,quantity\ndoor,long,396,1\n"
    page.locator("input[type=file]").set_input_files({"name": "a.csv", "mimeType": "text/csv", "buffer": content})
    expect(page.get_by_text("a.csv, row 2: length 'long' is not a number")).to_be_visible()
    for odd in ("**a** <b>b</b> `c` $d$ -> :red[e]", ":smile: www.example.com a@example.com"):
        page.get_by_role("textbox", name="Kerf").fill(odd)
        page.get_by_role("textbox", name="Kerf").press("Enter")
        alert = page.get_by_role("alert").filter(has_text="Kerf")
        expect(alert).to_contain_text(re.compile("\N{WORD JOINER}?".join(map(re.escape, odd))))
        assert alert.locator("a, b, strong, code, .katex").count() == 0


def test_a_run_outlives_a_reload_and_can_be_cancelled(page, site):
    page.goto(site.url)
    expect(metric(page, "On time")).to_be_visible()
    press(page, "New run")
    page.get_by_test_id("stRadio").get_by_text("make-to-order", exact=True).click()
    page.get_by_role("textbox", name="Periods").fill("5000")
    page.get_by_role("textbox", name="Periods").press("Enter")
    press(page, "Start the run")
    progress = page.get_by_text(re.compile(r"Period [\d,]+ of 5,000"))
    expect(progress).to_be_visible()
    run = number_in_url(page, "run")

    page.reload()
    expect(progress).to_be_visible()
    expect(page.get_by_text(re.compile(r"\d of 5,000 periods"))).to_be_visible()
    assert number_in_url(page, "run") == run and site.store.task(run).active
    press(page, "Cancel")
    expect(page.get_by_text("This was cancelled")).to_be_visible()
    expect(page.get_by_text(f"{len(load_run(site.store, run).periods):,} of 5,000 periods")).to_be_visible()


def test_two_variants_are_compared(page, site):
    page.goto(f"{site.url}/what-if")
    expect(page.get_by_text("A (baseline)")).to_be_visible()
    example = number_in_url(page, "study")
    pick(page, "Start from", "bottleneck")
    page.get_by_text("Edit the settings").click()
    periods = page.get_by_role("textbox", name="Periods", exact=True)
    expect(periods).to_have_value("20")
    periods.fill("soon")
    periods.press("Enter")
    expect(page.get_by_text("This must be a whole number")).to_be_visible()
    periods.fill("4")
    periods.press("Enter")
    expect(page.get_by_text("Changed: periods = 4")).to_be_visible()
    page.get_by_role("spinbutton", name="Replications").fill("2")
    page.get_by_role("spinbutton", name="Replications").press("Enter")
    press(page, "Compare")
    expect(page.get_by_text("2 replications of each")).to_be_visible()
    study = number_in_url(page, "study")
    assert study != example
    found = load_study(site.store, study)
    expect(page.get_by_text(found.sentence(found.variants[1], "board_area"))).to_be_visible()


def test_a_shop_period_is_planned_and_confirmed(page, site):
    page.goto(f"{site.url}/shop?shop=own")
    examples = Path(__file__).parents[2] / "examples"
    expect(page.locator("input[type=file]")).to_have_count(2)
    files = [examples / name for name in ("kitchen-shop.toml", "orders.csv", "stock.csv")]
    page.locator("input[type=file]").nth(1).set_input_files(files)
    expect(page.get_by_text("Ready: 3 files")).to_be_visible()
    press(page, "Start from this scenario")
    press(page, "Plan period 1")
    expect(page.get_by_role("heading", name="Period 1, plan 1")).to_be_visible()
    shop = Shop(site.folder / "shop.sqlite")
    planned = shop.planned().for_saw().boards
    page.get_by_role("tab", name="Confirm").click()
    press(page, "Confirm period 1")
    expect(metric(page, "Now")).to_have_text("Period 2")
    assert shop.history().kpis()["boards"] == planned > 0
    page.get_by_role("tab", name="History").click()
    expect(metric(page, "Boards")).to_have_text(str(planned))
