"""An NE-1000 syringe pump on a pseudo-terminal, with the protocol's limits, alarms and delays."""
import binascii
import math
import os
import re
import time

from serial_device import SerialDevice

STX, ETX = b"\2", b"\3"
BYTE_S = 10 / 19200
THINKING_S = 0.005
PLUNGER_MM_PER_MIN = (0.0007008, 51.005)
UL_PER_MIN = {"UM": 1, "MM": 1000, "UH": 1 / 60, "MH": 1000 / 60}


def safe_packet(payload):
    crc = binascii.crc_hqx(payload, 0).to_bytes(2, "big")
    return STX + bytes([len(payload) + 4]) + payload + crc + ETX


class Refused(Exception):
    pass


def number(text):
    if not re.fullmatch(r"\d+\.?\d{0,3}|\.\d{1,3}", text) or len(text.replace(".", "")) > 4:
        raise Refused("?")
    return float(text)


def digits(value):
    return f"{value:.3f}"[:5]


class Ne1000(SerialDevice):
    def __init__(self, address=0):
        self.address = address
        self.alarm = "R"  # just switched on
        self.timeout_s = 0  # 0 is basic mode
        self.state = "S"
        self.diameter_mm, self.unit, self.infusing = 26.59, "MH", False

        # What an earlier user left: it would stop after 0.2 µL.
        self.volume_to_go_ul = 0.2
        self.rate = self._stored_rate = 100
        self.travel_ul = self.fastest_ul_per_s = 0
        self.memory_writes = 0
        self.refusals = []
        self.counted_ul = {"INF": 0, "WDR": 0}
        self.phase, self.second_function = "1", "INC"
        self.restarts_after_a_power_cut = True
        self.spoil_every = 0
        self._packets = 0
        self._heard_s = self._moved_s = time.monotonic()
        super().__init__()

    @property
    def running(self):
        return self.state == "R"

    def travel(self):
        with self._lock:
            now_s = time.monotonic()
            if self.running:
                ul_per_s = self.rate * UL_PER_MIN[self.unit] / 60
                self.fastest_ul_per_s = max(self.fastest_ul_per_s, ul_per_s)
                moved_ul = ul_per_s * (now_s - self._moved_s)
                self.travel_ul += moved_ul if self.infusing else -moved_ul
                self.counted_ul["INF" if self.infusing else "WDR"] += moved_ul
                if 0 < self.volume_to_go_ul < abs(self.travel_ul):
                    self.state = "S"
            self._moved_s = now_s
            return self.travel_ul

    def raise_alarm(self, code):
        with self._lock:
            self.travel()
            self.state, self.alarm = "S", code
            if self.timeout_s:
                self._send("A?" + code)

    def press_start_stop(self):
        with self._lock:
            self.travel()
            self.state = "P" if self.running else "R"

    def _pass_time(self):
        if 0 < self.timeout_s < time.monotonic() - self._heard_s and not self.alarm:
            self._heard_s = math.inf  # it is idle until the next packet
            self.raise_alarm("T")

    @staticmethod
    def _first_request(received):
        if received[:1] != STX:
            return received[: received.find(b"\r") + 1]
        return received[: received[1] + 1] if received[1:] and len(received) > received[1] else b""

    def _answer(self, request):
        time.sleep(THINKING_S + BYTE_S * (len(request) + 8))
        with self._lock:
            self._obey(request)

    def _obey(self, request):
        self.travel()
        self._packets += 1
        payload = request[2:-3] if request[:1] == STX else request[:-1]
        spoilt = self.spoil_every and self._packets % self.spoil_every == 0
        if request[:1] == STX and (request != safe_packet(payload) or spoilt):
            return self._send(self._status() + "?COM")
        address, command = re.fullmatch(r"(\d*)(.*)", payload.decode().replace(" ", "")).groups()
        if int(address or 0) != self.address or (self.timeout_s and request[:1] != STX):
            return
        self._heard_s = time.monotonic()
        if self.alarm:
            alarm, self.alarm = self.alarm, None
            return self._send("A?" + alarm)
        try:
            data = self._settings().get(command) or self._carry_out(command[:3], command[3:])
            self._send(self._status() + (data or ""))
        except Refused as refusal:
            self.refusals.append((command, str(refusal)))
            self._send(self._status() + str(refusal))

    def _settings(self):
        infused, withdrawn = (digits(each) for each in self.counted_ul.values())
        return {
            "RAT": digits(self.rate) + self.unit,
            "DIA": digits(self.diameter_mm),
            "DIR": "INF" if self.infusing else "WDR",
            "VER": f"NE1000V3.{927 + self.serial_number}",
            "PF": f"{self.restarts_after_a_power_cut:d}",
            "DIS": f"I{infused}W{withdrawn}UL",
        }

    def _status(self):
        return "WI"[self.infusing] if self.running else self.state

    def _send(self, text):
        payload = f"{self.address:02}{text}".encode()
        os.write(self._line, safe_packet(payload) if self.timeout_s else STX + payload + ETX)

    def _carry_out(self, name, value):
        if name == "RUN":
            self.state = "R"
        elif name == "STP":
            self.state = "P" if self.running else "S"
            if self.state == "S":
                self.rate = self._stored_rate
        elif name == "RAT":
            self._set_rate(*re.fullmatch(r"(.*?)(UM|MM|UH|MH|)", value).groups())
        elif name:
            self._store(name, value)

    def _set_rate(self, text, unit):
        if self.running and (unit or self.second_function == "INC"):
            raise Refused("?NA")
        bore_mm2 = math.pi / 4 * self.diameter_mm**2
        speed = number(text) * UL_PER_MIN[unit or self.unit] / bore_mm2
        if not PLUNGER_MM_PER_MIN[0] <= speed <= PLUNGER_MM_PER_MIN[1]:
            raise Refused("?OOR")
        self.rate, self.unit = number(text), unit or self.unit
        if not self.running:
            self._stored_rate = self.rate
            self.memory_writes += 1

    def _store(self, name, value):
        if name == "SAF":
            self.timeout_s = number(value)
        elif self.running and (name != "DIR" or self.volume_to_go_ul):
            raise Refused("?NA")
        elif name == "DIR" and value in ("INF", "WDR"):
            self.infusing = value == "INF"
        elif name == "DIA":
            if not 0.1 <= number(value) <= 50:
                raise Refused("?OOR")
            self.diameter_mm = number(value)
            self.counted_ul = {"INF": 0, "WDR": 0}
        elif name == "PF0":
            self.restarts_after_a_power_cut = False
        elif name == "CLD":
            self.counted_ul[value] = 0
        elif name == "PHN":
            self.phase = value
        elif name == "FUN" and self.phase == "2":
            self.second_function = value
        elif name == "VOL" and value != "UL":
            self.volume_to_go_ul = number(value)
        elif name + value not in ("VOLUL", "FUNRAT"):
            raise Refused("?")
        self.memory_writes += 1
