"""Drives the map page as a user does."""

import json
import random
import re
from pathlib import Path

import httpx
import pytest

PATIENCE_MS = 60_000
DROP = """([name, bytes]) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([new Uint8Array(bytes)], name));
    for (const type of ["dragover", "drop"]) {
        document.body.dispatchEvent(
            new DragEvent(type, {dataTransfer, bubbles: true, cancelable: true}));
    }
}"""


def playwright_api():
    """Playwright has no wheel on some platforms; the browser tests are skipped there."""
    return pytest.importorskip("playwright.sync_api")


def expect(locator):
    return playwright_api().expect(locator)


def small_mission(**fields):
    targets = [("well", 47.41, 8.55), ("mast", 47.405, 8.57), ("barn", 47.395, 8.565)]
    aircraft = {"depot": "farm", "speed_mps": 20, "turn_radius_m": 80, "altitude_m": 90}
    return {
        "name": "Farm",
        "depots": [{"id": "farm", "lat": 47.4, "lon": 8.54}],
        "vehicles": [{"id": "hawk", **aircraft}],
        "targets": [{"id": name, "lat": lat, "lon": lon} for name, lat, lon in targets],
        "options": {"time_limit_s": 1},
        **fields,
    }


def flat_mission(size, **fields):
    place = random.Random(1).randrange
    targets = [{"id": f"t{i}", "x": place(9000), "y": place(9000)} for i in range(size)]
    return small_mission(depots=[{"id": "farm", "x": 0, "y": 0}], targets=targets, **fields)


class MapPage:
    def __init__(self, context, url):
        self.url = url.rstrip("/")
        self.page = context.new_page()
        self.page.set_default_timeout(PATIENCE_MS)
        self.requests = []
        self.errors = []
        # Chromium logs each failed request; a test lists the causes that it brings about.
        self.expected_failures = []
        self.page.on("request", lambda request: self.requests.append(request.url))
        self.page.on("pageerror", lambda error: self.errors.append(error.stack))
        self.page.on("console", self._note)

    def _note(self, message):
        expected = message.text.startswith("Failed to load resource") and any(
            str(cause) in message.text for cause in self.expected_failures
        )
        if message.type == "error" and not expected:
            self.errors.append(f"{message.text} {message.location['url']}")

    def complaints(self):
        own = (f"{self.url}/", f"blob:{self.url}/", "data:")
        return self.errors + [url for url in self.requests if not url.startswith(own)]

    def open(self, fragment=""):
        self.page.goto(f"{self.url}/{fragment}")
        return self

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    def click(self, name):
        self.button(name).click()

    def tab(self, name):
        self.page.get_by_role("tab", name=name).click()

    def field(self, label):
        return self.page.get_by_label(label, exact=True)

    def type(self, label, text):
        self.field(label).fill(text)
        self.field(label).press("Tab")

    def drop(self, name, content):
        data = content.encode() if isinstance(content, str) else content
        self.page.evaluate(DROP, [name, list(data)])

    def drop_mission(self, mission):
        self.drop("mission.json", json.dumps(mission))
        expect(self.field("Mission name")).to_have_value(mission["name"])

    def click_map(self, *points):
        for x, y in points:
            self.page.locator("#map").click(position={"x": x, "y": y})

    def drag(self, locator, right, down):
        box = locator.bounding_box()
        x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
        self.page.mouse.move(x, y)
        self.page.mouse.down()
        self.page.mouse.move(x + right, y + down, steps=2)
        self.page.mouse.up()

    def start_planning(self):
        with self.page.expect_response(lambda response: response.status == 202):
            self.click("Plan routes")

    def plan(self):
        self.start_planning()
        self.wait_for("succeeded")

    def wait_for(self, status):
        expect(self.page.locator("#status")).to_have_attribute("data-status", status)
        expect(self.page.locator("#downloads")).to_be_visible()

    def download(self, button):
        """The name and content of the file that a button saves."""
        with self.page.expect_download() as saving:
            self.click(button)
        return saving.value.suggested_filename, Path(saving.value.path()).read_bytes()

    def saved_mission(self):
        return json.loads(self.download("Save mission as JSON")[1])

    def stored(self, part):
        """What the service holds for the mission named in the page's address."""
        mission_id = re.search(r"#mission=(.+)", self.page.evaluate("location.href"))[1]
        return httpx.get(f"{self.url}/v1/missions/{mission_id}/{part}", timeout=60).json()
