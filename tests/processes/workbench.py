"""A workbench for the tests, through its page or its routes."""

import http.client
import json
from urllib.parse import urlencode, urlsplit

from rig import PATIENCE_S, PROGRAM, Process, eventually
from selenium.webdriver.support.select import Select

WATER_ON_18G = {
    "needle": "18G", "drop_density": "water", "ambient_density": "air", "temperature_c": "22"
}
RIG = {"source": "rig", "pump": "virtual", **WATER_ON_18G}


def edits(version, **values):
    return {key: {"value": value, "version": version} for key, value in values.items()}


def hold(seconds):
    return f'[[step]]\nkind = "hold"\nseconds = {seconds}\n'


class Workbench:
    def __init__(self, folder, *words, prefix=(), **options):
        self.folder = folder
        self.process = Process(
            *prefix, PROGRAM, "workbench", "--data-dir", folder, "--http", 0, *words, **options
        )
        self.address = self.process.says("the page is on ")
        self.token = self.address.partition("token=")[2]

    def fetch(self, path, body=None, kind="application/json", **headers):
        port = urlsplit(self.address).port
        connection = http.client.HTTPConnection("127.0.0.1", port, timeout=PATIENCE_S)
        headers = {name.replace("_", "-"): value for name, value in headers.items()}
        if self.token:
            headers["Cookie"] = f"tensio_{port}={self.token}"
        method = "GET" if body is None else "POST"
        connection.request(method, path, body, {"Content-Type": kind, **headers})
        response = connection.getresponse()
        return response.status, response.read()

    def get(self, path):
        status, body = self.fetch(path)
        assert status == 200, body
        return json.loads(body)

    def body_of(self, body):
        """With a whole `setup`, it has the edits that lead there from the bench's present one."""
        if "setup" in body:
            state = self.get("/bench/state")
            values = dict.fromkeys(state["setup"], "") | body.pop("setup")
            body["edits"] = edits(state["version"], **values)
        return json.dumps(body)

    def post(self, route, **body):
        status, answer = self.fetch(f"/bench/{route}", self.body_of(body))
        assert status == 200, answer
        return json.loads(answer)

    def refusal(self, route, **body):
        status, answer = self.fetch(f"/bench/{route}", self.body_of(body))
        assert status == 400, answer
        return json.loads(answer)["words"]

    def upload(self, name, content, offset=0, whole=None):
        query = urlencode({"name": name, "offset": offset, "bytes": whole or len(content)})
        return self.fetch(f"/bench/upload?{query}", content, "application/octet-stream")

    def run(self, **order):
        """Gives how it ended."""
        self.post("start", **order)
        return eventually(lambda: self.get("/bench/state")["lastRun"])


def go_to(page, tab):
    page.find(f"#tabs [href='#{tab}']").click()
    eventually(page.find(f"#{tab}-panel").is_displayed)


def fill(page, place, **values):
    for name, value in values.items():
        field = page.find(f"{place} [name={name}]:enabled")
        eventually(field.is_displayed, name)
        if field.tag_name == "select":
            eventually(lambda: value in field.text, lambda: field.text)
            Select(field).select_by_visible_text(value)
        else:
            field.clear()
            field.send_keys(value)


def add_step(page, kind, **values):
    Select(page.find("#steps > .adder select")).select_by_visible_text(kind)
    page.find("#steps > .adder button").click()
    fill(page, "#steps > .steps > :last-child", **values)


def photograph_both(page, name):
    page.photograph(name)
    page.script("document.querySelector('#theme').click()")
    page.photograph(f"{name}_dark")
    page.script("document.querySelector('#theme').click(); localStorage.removeItem('theme')")
