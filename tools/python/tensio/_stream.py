"""A service's events in order, with whatever the subscription skips fetched from its history."""
from __future__ import annotations

import time
import warnings
from collections import deque
from typing import Iterator, Optional, Tuple

import zmq

from ._sockets import (DEFAULT_ENDPOINT, MOST_QUEUED_EVENTS, FilePath, ask, connect,
                       control_endpoint, read_key)
from .v1.control_pb2 import Request
from .v1.events_pb2 import Event, Gap, Sample

REPLY_TIMEOUT_S = 1.0
POLL_MS = 100

# For this long the missing events are tried for, before they are declared a gap.
PATIENCE_S = 5.0

Position = Tuple[str, int]


def _position_before(event: Event) -> Position:
    is_heartbeat = event.HasField("heartbeat")
    return event.run_id, event.heartbeat.last_sequence if is_heartbeat else event.sequence - 1


class _Feed:
    def __init__(self, socket: zmq.Socket[bytes], endpoint: str, key: Optional[bytes],
                 after: Optional[Position]) -> None:
        self._socket, self._endpoint, self._key = socket, endpoint, key
        self._from_now = after is None
        self._run_id, self._sequence = after or ("", 0)
        self._ended = True
        self._past_runs: deque[str] = deque(maxlen=64)
        self._heard: deque[Event] = deque()
        self._control: Optional[str] = None

    def events(self, timeout_s: Optional[float]) -> Iterator[Event]:
        while True:
            start_s = time.monotonic()
            while not self._heard and not self._hear(POLL_MS):
                if timeout_s is not None and time.monotonic() - start_s > timeout_s:
                    raise TimeoutError(f"no heartbeat from {self._endpoint} for {timeout_s:g} s")
            event = self._heard.popleft()
            if self._from_now:
                self._from_now = False
                self._run_id, self._sequence = _position_before(event)
            yield from self._catch_up(_position_before(event))
            if event.HasField("heartbeat"):
                yield event
            else:
                yield from self._accept(event)

    def _hear(self, timeout_ms: int) -> bool:
        try:
            parts = self._socket.recv_multipart(zmq.NOBLOCK)
        except zmq.Again:
            return timeout_ms > 0 and self._socket.poll(timeout_ms) != 0 and self._hear(0)
        event = Event.FromString(parts[-1])
        if event.HasField("heartbeat"):
            self._control = control_endpoint(self._endpoint, event.heartbeat.control_endpoint)
        elif event.sequence == 0:
            return False
        self._heard.append(event)
        return True

    def _is_behind(self, run_id: str, sequence: int) -> bool:
        if run_id == self._run_id:
            return sequence > self._sequence
        return run_id != "" and run_id not in self._past_runs and (sequence > 0 or not self._ended)

    def _catch_up(self, goal: Position) -> Iterator[Event]:
        deadline_s = time.monotonic() + PATIENCE_S
        while self._is_behind(*goal) and time.monotonic() < deadline_s:
            before = self._run_id, self._sequence
            request = Request(history=Request.History(run_id=before[0], after_sequence=before[1]))
            reply = (ask(self._control, self._key, request, REPLY_TIMEOUT_S)
                     if self._control else None)
            for event in reply.events if reply else ():
                yield from self._accept(event)
            if (self._run_id, self._sequence) != before:
                deadline_s = time.monotonic() + PATIENCE_S
            elif reply and goal[0] != self._run_id:
                return
            else:
                # A heartbeat may yet say where to ask, or name a new place.
                time.sleep(POLL_MS / 1e3)
                while len(self._heard) < MOST_QUEUED_EVENTS and self._hear(0):
                    pass

    def _accept(self, event: Event) -> Iterator[Event]:
        if event.run_id != self._run_id:
            if event.run_id in self._past_runs:
                return
            if not self._ended:
                yield self._gap(None, "the run broke off without an end")
            self._past_runs.append(self._run_id)
            self._run_id, self._sequence = event.run_id, 0
        if event.sequence <= self._sequence:
            return
        if event.sequence > self._sequence + 1:
            yield self._gap(event.sequence - 1,
                            "the service no longer has them, or does not answer")
        self._sequence, self._ended = event.sequence, event.HasField("end")
        yield event

    def _gap(self, last: Optional[int], reason: str) -> Event:
        first = self._sequence + 1
        warnings.warn(f"tensio: events are missing from number {first}, as {reason}")
        return Event(run_id=self._run_id,
                     gap=Gap(first_sequence=first, last_sequence=last, reason=reason))


def subscribe(endpoint: str = DEFAULT_ENDPOINT, *, key: Optional[FilePath] = None,
              after: Optional[Position] = None, from_now: bool = False, follow: bool = False,
              heartbeats: bool = False, timeout_s: Optional[float] = None) -> Iterator[Event]:
    """Yields each event of the present run once and in order, from its start to its `end`.

    The service need not be running yet. Events that can no longer be had give a warning, and a
    `gap` event in their place. `after` is the (run_id, sequence) to go on from, and `follow` goes
    on into later runs. TimeoutError is raised if the service is silent for `timeout_s`.
    """
    if after is not None and from_now:
        raise ValueError("give either after or from_now")
    secret = read_key(key)
    with connect(zmq.SUB, endpoint, secret) as socket:
        socket.subscribe(b"")
        feed = _Feed(socket, endpoint, secret, None if from_now else after or ("", 0))
        for event in feed.events(timeout_s):
            if heartbeats or not event.HasField("heartbeat"):
                yield event
            if event.HasField("end") and not follow:
                return


def samples(endpoint: str = DEFAULT_ENDPOINT, *, key: Optional[FilePath] = None,
            from_now: bool = False, timeout_s: Optional[float] = None) -> Iterator[Sample]:
    """Yields the samples of the present run that have a tension; `subscribe` gives them all.

    Protobuf reads a field that was not measured as 0. Ask `HasField` before using any other.
    """
    for event in subscribe(endpoint, key=key, from_now=from_now, timeout_s=timeout_s):
        if event.sample.HasField("tension_mn_per_m"):
            yield event.sample
