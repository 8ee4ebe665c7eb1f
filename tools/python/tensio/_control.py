"""Requests to a running service."""
from __future__ import annotations

from typing import Optional, Sequence, Union

import zmq

from ._sockets import (
    DEFAULT_ENDPOINT,
    FilePath,
    TensioError,
    ask,
    connect,
    control_endpoint,
    read_key,
)
from .v1.control_pb2 import Reply, Request
from .v1.events_pb2 import Event, Sensor, Settings, Status

Value = Union[str, float, Sequence[float], None]


def _text_of(value: Value) -> str:
    if value is None:
        return ""
    return ",".join(map(str, value)) if isinstance(value, (list, tuple)) else str(value)


class Service:
    """The service that publishes on `endpoint`. A refusal or no answer raises TensioError."""

    def __init__(
        self,
        endpoint: str = DEFAULT_ENDPOINT,
        *,
        key: Optional[FilePath] = None,
        timeout_s: float = 5,
    ) -> None:
        self._endpoint, self._key, self._timeout_s = endpoint, read_key(key), timeout_s

    def request(self, request: Request) -> Reply:
        with connect(zmq.SUB, self._endpoint, self._key) as socket:
            socket.subscribe(b"heartbeat")
            if not socket.poll(int(1e3 * self._timeout_s)):
                raise TensioError(
                    f"no service answers on {self._endpoint}; is it running, and "
                    f"with {'the same key' if self._key else 'no key'}?"
                )
            heartbeat = Event.FromString(socket.recv_multipart()[-1]).heartbeat
        control = control_endpoint(self._endpoint, heartbeat.control_endpoint)
        reply = ask(control, self._key, request, self._timeout_s)
        if reply is None:
            raise TensioError(
                f"no reply came from {control}; " "the request may have been carried out"
            )
        if reply.error:
            raise TensioError(reply.error)
        return reply

    def status(self) -> Status:
        return self.request(Request(status=Request.Empty())).status

    def settings(self, **changes: Value) -> Settings:
        """Changes those given, as in `needle_mm=1.27`, and gives all. None takes one back."""
        values = {name: _text_of(value) for name, value in changes.items()}
        return self.request(
            Request(settings=Request.ChangeSettings(values=values))
            if values
            else Request(status=Request.Empty())
        ).settings

    def start_recording(
        self, name: str = "", *, frames: bool = False, sample: str = "", notes: str = ""
    ) -> str:
        """Gives the name of the new file in the service's data folder."""
        start = Request.StartRecording(name=name, frames=frames, sample=sample, notes=notes)
        return self.request(Request(start_recording=start)).status.recording

    def stop_recording(self) -> None:
        self.request(Request(stop_recording=Request.Empty()))

    def mark(self, text: str) -> None:
        self.request(Request(mark=Request.AddMark(text=text)))

    def report(self, sensor: str, value: float, unit: str = "", *,
               time_s: Optional[float] = None) -> None:
        """One reading of a sensor, at a time on the frames' clock or else now."""
        self.request(Request(sensor=Sensor(name=sensor, value=value, unit=unit, time_s=time_s)))

    def set_temperature(self, celsius: float, *, valid_s: Optional[float] = None) -> None:
        """For the frames that follow, until the next reading or for `valid_s` (60 by default)."""
        self.request(Request(temperature=Request.Temperature(celsius=celsius, valid_s=valid_s)))

    def dose(self, volume_ul: float) -> Status:
        """Starts to infuse this much, or to withdraw if it is negative."""
        return self.request(Request(dose=Request.DoseVolume(volume_ul=volume_ul))).status

    def stop_pump(self) -> Status:
        return self.request(Request(stop_pump=Request.Empty())).status

    def start_program(self) -> Status:
        return self.request(Request(start_program=Request.Empty())).status

    def refilled(self) -> Status:
        """Says that the syringe was refilled, so the volume limit counts from where it is now."""
        return self.request(Request(refilled=Request.Empty())).status

    def heat(self, celsius: float) -> Status:
        """Sets the thermostat's target. `status().thermostat.steady` says when it is there."""
        return self.request(Request(heat=Request.Heat(celsius=celsius))).status

    def stop_heating(self) -> Status:
        return self.request(Request(stop_heating=Request.Empty())).status

    def pause(self) -> Status:
        return self.request(Request(pause=Request.Empty())).status

    def resume(self) -> Status:
        return self.request(Request(resume=Request.Empty())).status

    def step(self) -> Status:
        return self.request(Request(step=Request.Empty())).status

    def seek(self, time_s: Optional[float] = None, *, frame: Optional[int] = None) -> Status:
        if (time_s is None) == (frame is None):
            raise ValueError("give either time_s or frame")
        return self.request(Request(seek=Request.SeekTo(time_s=time_s, frame=frame))).status

    def set_speed(self, factor: float) -> Status:
        return self.request(Request(speed=Request.SetSpeed(factor=factor))).status
