"""Headless Chromium, and the atlas page as a reader handles it."""

import json
import os
import shutil
from contextlib import contextmanager

import pandas as pd
import pytest
from selenium import webdriver
from selenium.webdriver.common.actions.action_builder import ActionBuilder
from selenium.webdriver.common.actions.pointer_input import PointerInput
from selenium.webdriver.support.ui import Select, WebDriverWait

DESKTOP, PHONE = (1440, 900), (375, 740)

_FLAGS = (
    *("--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
    *("--disable-background-networking", "--disable-component-update", "--hide-scrollbars"),
    "--host-resolver-rules=MAP * ~NOTFOUND",  # not even the browser itself looks up a host
)
_PIXEL_OF = """
const [lon, lat, done] = arguments, map = document.getElementById("map");
map.scrollIntoView({block: "center"});
const frame = map.querySelector(".nsewdrag").getBoundingClientRect();
const share = (degrees, {range: [low, high]}) => (degrees - low) / (high - low);
requestAnimationFrame(() => done([frame.left + frame.width * share(lon, map.layout.xaxis),
                                  frame.bottom - frame.height * share(lat, map.layout.yaxis)]));
"""


@contextmanager
def chromium():
    browser = shutil.which("chromium") or shutil.which("chromium-browser")
    driver = shutil.which("chromedriver")
    if not (browser and driver):
        absent = pytest.fail if os.environ.get("WAVEATLAS_REQUIRE_BROWSER") else pytest.skip
        absent("no chromium and chromedriver on the PATH")
    options = webdriver.ChromeOptions()
    options.binary_location = browser
    as_root = hasattr(os, "geteuid") and os.geteuid() == 0
    for flag in (*_FLAGS, *["--no-sandbox"] * as_root):
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as running:
        yield running


class Page:
    """A page opened from disk. Every action waits until it has been drawn."""

    def __init__(self, driver, path, fragment="", size=DESKTOP):
        self.driver, self.path, self.size = driver, path, size
        driver.get("about:blank")
        self.complaints(), self.requests()  # those of an earlier page
        self.resize(*size)
        driver.execute_cdp_cmd("Emulation.setTouchEmulationEnabled", {"enabled": size == PHONE})
        driver.get(path.as_uri() + fragment)
        self.settle()

    def visit(self, fragment):
        """Follow a link to another view of the same page."""
        script = "onhashchange = () => arguments[1](); location.hash = arguments[0] + '&fresh'"
        self.driver.execute_async_script(script, fragment)
        self.settle()
        return self

    def resize(self, width, height, scale=1):
        metrics = {"width": width, "height": height, "deviceScaleFactor": scale, "mobile": False}
        self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)

    def wait(self, condition):
        return WebDriverWait(self.driver, 40, 0.03).until(lambda _: condition())

    def settle(self):
        self.wait(lambda: self.find("#explorer").get_attribute("aria-busy") == "false")

    def find(self, selector):
        return self.driver.find_element("css selector", selector)

    def text(self, selector):
        return self.find(selector).text

    def texts(self, selector):
        script = "return [...document.querySelectorAll(arguments[0])].map(e => e.textContent)"
        return self.driver.execute_script(script, selector)

    def rows(self, table):
        script = "return [...arguments[0].rows].map(r => [...r.cells].map(c => c.textContent))"
        return {row[0]: row[1:] for row in self.driver.execute_script(script, self.find(table))}

    def click(self, selector):
        target = self.find(selector)
        self.driver.execute_script("arguments[0].scrollIntoView({block: 'center'})", target)
        target.click()
        self.settle()

    def choose(self, menu, text):
        options = self.texts(f"{menu} option")
        Select(self.find(menu)).select_by_index(options.index(text))
        self.settle()

    def press(self, *keys):
        webdriver.ActionChains(self.driver, duration=0).send_keys(*keys).perform()
        self.settle()

    def pixel_of(self, lat, lon):
        return [round(n) for n in self.driver.execute_async_script(_PIXEL_OF, lon, lat)]

    def _pointer(self, lat, lon):
        kind = "touch" if self.size == PHONE else "mouse"
        actions = ActionBuilder(self.driver, PointerInput(kind, kind), duration=0)
        x, y = self.pixel_of(lat, lon)
        # Arrive from outside the map, and slowly enough for plotly's throttled hover.
        actions.pointer_action.move_to_location(1, y).pause(0.1).move_to_location(x, y)
        return actions

    def click_map(self, lat, lon):
        actions = self._pointer(lat, lon)
        actions.pointer_action.pause(0.1).pointer_down().pointer_up().pause(0.05)
        actions.perform()
        self.settle()

    def hover_map(self, lat, lon):
        self._pointer(lat, lon).perform()
        return self.wait(lambda: self.text("#tooltip"))

    def download(self, folder):
        """The path and the table of the chosen place's CSV."""
        behaviour = {"behavior": "allow", "downloadPath": str(folder)}
        self.driver.execute_cdp_cmd("Browser.setDownloadBehavior", behaviour)
        self.click("#download")
        [path] = self.wait(lambda: list(folder.glob("*.csv")))
        return path, pd.read_csv(path, dtype={"value": str, "synthetic": str})

    def complaints(self):
        """What reached the console since the last call."""
        return [entry["message"] for entry in self.driver.get_log("browser")]

    def requests(self):
        """What was asked for since the last call, besides the page and what it holds."""
        events = (json.loads(e["message"])["message"] for e in self.driver.get_log("performance"))
        urls = (
            e["params"]["request"]["url"]
            for e in events
            if e["method"] == "Network.requestWillBeSent"
        )
        return [url for url in urls if not url.startswith(("data:", "blob:", self.path.as_uri()))]
