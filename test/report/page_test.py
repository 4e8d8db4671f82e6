"""Opens the pages in headless Chromium, and works their controls."""
import os
import shutil

from recording_test import AWKWARD, NAMES
from scratch import Scratch
from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By
from selenium.webdriver.support.select import Select


class Pages(Scratch):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.write("names.c", NAMES)
        cls.output_of(
            "lapse-cc -O2 -g $SOURCE/examples/bottlenecks.c -o bottlenecks && lapse-cc names.c -o names"
        )
        options = webdriver.ChromeOptions()
        options.binary_location = shutil.which("chromium")
        for flag in [
            "headless",
            "disable-gpu",
            "disable-quic",
            "no-first-run",
            "disable-background-networking",
            "disable-component-update",
            "disable-sync",
            "disable-dev-shm-usage",
            "window-size=1280,900",
            f"user-data-dir={cls.path}/profile",
            *(["no-sandbox"] if os.geteuid() == 0 else []),
        ]:
            options.add_argument("--" + flag)
        options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
        cls.browser = webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options)
        cls.addClassCleanup(cls.browser.quit)

    def tearDown(self):
        self.assertEqual(
            [entry for entry in self.browser.get_log("browser") if entry["level"] == "SEVERE"], []
        )

    def open(self, name):
        self.browser.get((self.path / name).as_uri())
        self.assertEqual(
            self.browser.execute_script("return performance.getEntriesByType('resource').length"), 0
        )
        return [section.get_attribute("id") for section in self.find_all("section")]

    def find_all(self, selector):
        return self.browser.find_elements(By.CSS_SELECTOR, selector)

    def find(self, selector):
        element = self.browser.find_element(By.CSS_SELECTOR, selector)
        self.browser.execute_script("arguments[0].scrollIntoView({block: 'center'})", element)
        return element

    def picture(self, section):
        return self.browser.execute_script("return arguments[0].toDataURL()", self.find(f"#{section} canvas"))

    def test_a_report_has_every_part_and_its_controls_work(self):
        self.output_of("lapse-run -n 8 --report page.html ./bottlenecks slow")
        self.assertEqual(
            self.open("page.html"),
            [
                "path",
                "ranks",
                "busy",
                "lifelines",
                "sites",
                "regions",
                "counters",
                "matrix",
                "sizes",
                "links",
                "functions",
                "run",
            ],
        )
        self.assertIn("Rank 5 is a slow rank", self.find("#finding").text)
        whole = self.picture("lifelines")
        for control in ("zoom-in", "later", "earlier", "messages", "zoom-out"):
            before = self.picture("lifelines")
            self.find("#" + control).click()
            self.assertNotEqual(self.picture("lifelines"), before, control)
        self.find("#messages").click()
        webdriver.ActionChains(self.browser).drag_and_drop_by_offset(
            self.find("#lifelines canvas"), 80, 0
        ).perform()
        self.assertNotEqual(self.picture("lifelines"), whole)
        self.assertIn("rank", self.find("#tip").text)
        self.find("#whole").click()
        self.assertEqual(self.picture("lifelines"), whole)

        Select(self.find("#measure")).select_by_index(1)
        Select(self.find("#link")).select_by_index(1)
        self.find("#sites th button").click()
        self.assertEqual(len(self.find_all("#sites th[aria-sort]")), 1)
        background = self.find("body").value_of_css_property("background-color")
        self.find("#theme").click()
        self.assertNotEqual(self.find("body").value_of_css_property("background-color"), background)

    def test_a_large_run_is_aggregated_and_says_so(self):
        self.output_of(
            "lapse-run -n 3000 -j 1 --record --json large.json ./bottlenecks slow 2 2000 && "
            "lapse report large.json -o large.html"
        )
        self.assertLess((self.path / "large.html").stat().st_size, 2_000_000)
        self.open("large.html")
        for section in ("ranks", "lifelines", "matrix"):
            self.assertIn("Aggregated", self.find("#" + section).text)
        Select(self.find("#rows")).select_by_index(1)
        self.assertIn("of 3,000 ranks", self.find("#lifelines-status").text)

    def test_a_result_without_a_recording_says_how_to_get_one(self):
        self.output_of(
            "lapse-run -n 2 --json plain.json ./bottlenecks even && lapse report plain.json -o plain.html"
        )
        self.assertEqual(self.open("plain.html"), ["unrecorded", "run"])
        self.assertRefused(
            "echo '{\"format\": 1}' > other.json; lapse report other.json -o other.html", "other.json"
        )
        self.assertFalse((self.path / "other.html").exists())

    def test_names_stay_text(self):
        self.output_of(f"lapse-run -n 2 --report names.html ./names '{AWKWARD}'")
        self.open("names.html")
        for place in ("#command", "#regions td", "#counters td"):
            self.assertIn(AWKWARD, self.find(place).text)

    def test_a_sweep_has_its_plots(self):
        self.output_of(
            "lapse sweep -n 2,4 --set network.latency=1us,9us --report sweep.html ./bottlenecks chain"
        )
        self.assertEqual(self.open("sweep.html"), ["scaling", "sensitivity", "points"])
        self.assertEqual(len(self.find_all("canvas")), 5)
