"""A Julabo, a Huber and a Modbus controller on pseudo-terminals. Each gets there in a moment.

tests/support/emulated_thermostats.cpp has the same devices with their modes, units and power cuts.
"""
import os
import struct
import time

from serial_device import SerialDevice


class Bath(SerialDevice):
    def __init__(self):
        self.celsius, self.set_point_c, self.on = 21.5, 20, False
        self.sensor_open = self.heater_broken = False
        super().__init__()

    def _pass_time(self):
        if self.on and not self.heater_broken:
            self.celsius += 0.1 * (self.set_point_c - self.celsius)

    @staticmethod
    def _first_request(received):
        return received[: received.find(b"\r") + 1]


class Julabo(Bath):
    OPTIONS = ["--thermostat-model", "julabo"]
    complaint = ""

    def _answer(self, request):
        name, _, value = request.decode().strip().partition(" ")
        replies = {
            "in_pv_00": "---.--" if self.sensor_open else f"{self.celsius:.2f}",
            "in_sp_00": f"{self.set_point_c:.2f}",
            "in_mode_05": f"{self.on:d}",
            "in_sp_06": "0",
            "in_mode_01": "0",
            "version": f"JULABO HIGHTECH HL VERSION 7.{self.serial_number}",
            "status": self.complaint or ("03 REMOTE START" if self.on else "02 REMOTE STOP"),
        }
        self.complaint = "" if name == "status" else self.complaint
        if name in replies:
            os.write(self._line, replies[name].encode() + b"\r\n")
        elif name == "out_sp_00":
            self.set_point_c = float(value)
        elif name == "out_mode_05":
            self.on = value == "1"
        else:
            self.complaint = "-08 INVALID COMMAND"


class Huber(Bath):
    OPTIONS = ["--thermostat-model", "huber"]
    watchdog_s = 0

    def _answer(self, request):
        address, text = request.decode().strip()[2:4], request.decode().strip()[4:]
        if text != "****":
            value = int.from_bytes(bytes.fromhex(text), "big", signed=True)
            name = {"00": "set_point_c", "14": "on", "40": "watchdog_s"}[address]
            setattr(self, name, value / 100 if address == "00" else value)
        values = {
            "00": 100 * self.set_point_c,
            "01": 0xC504 if self.sensor_open else 100 * self.celsius,
            "05": 0,
            "14": self.on,
            "1B": self.serial_number,
            "40": self.watchdog_s,
        }
        reply = f"{{S{address}{round(values.get(address, 0x7FFF)) & 0xFFFF:04X}\r\n"
        os.write(self._line, reply.encode())


def with_crc(frame):
    crc = 0xFFFF
    for byte in frame:
        crc ^= byte
        for _ in range(8):
            crc = crc >> 1 ^ (0xA001 if crc & 1 else 0)
    return frame + struct.pack("<H", crc)


class Modbus(Bath):
    OPTIONS = ["--thermostat-model", "modbus", "--modbus-decimals", 1]
    SILENCE_S = 3.5 * 10 / 9600
    is_manual = False
    _replied_s = 0

    def __init__(self):
        super().__init__()
        self.set_point_c = 0

    @staticmethod
    def _first_request(received):
        return received[:8] if len(received) >= 8 else b""

    def _answer(self, request):
        unit, function, register, value = struct.unpack(">BBHh", request[:6])
        is_early = time.monotonic() < self._replied_s + self.SILENCE_S
        if request != with_crc(request[:6]) or unit != 1 or is_early:
            return
        if function == 6 and register == 2:
            self.set_point_c = value / 10
        if function == 6 and register == 273:
            self.is_manual = value != 0
        self.on = self.is_manual or self.set_point_c != 0
        values = {
            1: 0x7FFF if self.sensor_open else round(10 * self.celsius),
            2: round(10 * self.set_point_c),
            122: self.serial_number,
            273: self.is_manual,
        }
        if register not in values:
            reply = bytes([unit, function | 0x80, 2])
        elif function == 6:
            reply = request[:6]
        else:
            reply = struct.pack(">BBBh", unit, 3, 2, values[register])
        self._replied_s = time.monotonic()
        os.write(self._line, with_crc(reply))
