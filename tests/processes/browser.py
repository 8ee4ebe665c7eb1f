"""Headless Chromium, driven as a user would."""
import os
import shutil

from rig import eventually
from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By

FLAGS = [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-sync",
    "--disable-background-networking",
    "--disable-component-update",
    "--no-proxy-server",
    # Each of these would start a renderer for parts of the window that no test sees.
    "--disable-features=WebUIOmniboxPopup,WebUIOmniboxAimPopup,PreloadTopChromeWebUI,"
    "SpareRendererForSitePerProcess",
    "--disable-dev-shm-usage",
    "--hide-scrollbars",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost",
]


class Browser:
    def __init__(self, downloads, *flags):
        options = webdriver.ChromeOptions()
        options.binary_location = shutil.which("chromium")
        for flag in [*FLAGS, *flags] + (["--no-sandbox"] if os.geteuid() == 0 else []):
            options.add_argument(flag)
        options.set_capability("goog:loggingPrefs", {"browser": "SEVERE"})
        self.driver = webdriver.Chrome(
            service=Service(shutil.which("chromedriver")), options=options
        )
        self.downloads = downloads
        self.driver.execute_cdp_cmd(
            "Browser.setDownloadBehavior", {"behavior": "allow", "downloadPath": str(downloads)}
        )

    def open(self, address, width=1440, dark=False):
        self.resize(width, 1000)
        scheme = {"name": "prefers-color-scheme", "value": "dark" if dark else "light"}
        self.driver.execute_cdp_cmd("Emulation.setEmulatedMedia", {"features": [scheme]})
        self.driver.get(address)

    def resize(self, width, height):
        self.driver.execute_cdp_cmd(
            "Emulation.setDeviceMetricsOverride",
            {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False},
        )

    def find(self, selector):
        return self.driver.find_element(By.CSS_SELECTOR, selector)

    def script(self, source, *arguments):
        return self.driver.execute_script(source, *arguments)

    def text(self, selector):
        """What can be seen of it."""
        return self.script(
            "const found = document.querySelector(arguments[0]);"
            "return found && found.checkVisibility() ? found.innerText : ''",
            selector,
        )

    def shows(self, selector, text):
        eventually(
            lambda: text in self.text(selector), lambda: f"{text} in {self.text(selector)!r}"
        )

    def number(self, readout):
        text = self.text(f"#{readout} .value")
        return float(text) if text.strip("–") else None

    def plotted(self, figure):
        """The points of each series, as Chart.js holds them."""
        return self.script(
            "const canvas = document.querySelector(arguments[0] + ' canvas');"
            "return canvas ? Chart.getChart(canvas).data.datasets.map((set) =>"
            "set.data.filter((p) => !isNaN(p.y)).map((p) => [p.x, p.y])) : [[], []]",
            figure,
        )

    def download(self, selector, pattern):
        for old in self.downloads.glob(pattern):
            old.unlink()
        self.find(selector).click()
        return eventually(
            lambda: [file for file in self.downloads.glob(pattern) if file.stat().st_size]
        )[0]

    def errors(self):
        return [entry["message"] for entry in self.driver.get_log("browser")]

    def photograph(self, name):
        """Checks that nothing spills sideways. With TENSIO_SCREENSHOTS, saves the page there."""
        width, needed, height = self.script(
            "return [innerWidth, document.documentElement.scrollWidth, document.body.scrollHeight]"
        )
        assert needed <= width
        if folder := os.environ.get("TENSIO_SCREENSHOTS"):
            self.resize(width, height)
            self.driver.execute_async_script("setTimeout(arguments[0], 600)")
            self.driver.save_screenshot(f"{folder}/{name}.png")
            self.resize(width, 1000)
