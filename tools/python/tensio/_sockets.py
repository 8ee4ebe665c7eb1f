"""What the stream and the requests share: keys, sockets and finding the control port."""
from __future__ import annotations

import os
from pathlib import Path
from typing import Optional, Union

import zmq

from .v1.control_pb2 import Reply, Request

DEFAULT_ENDPOINT = "tcp://127.0.0.1:5750"
MOST_MESSAGE_BYTES = 8 << 20
MOST_QUEUED_EVENTS = 100_000

FilePath = Union[str, "os.PathLike[str]"]


class TensioError(Exception):
    """A request was refused or not answered, or a file is not what it should be."""


def read_key(path: Optional[FilePath]) -> Optional[bytes]:
    if path is None:
        return None
    words = Path(path).read_bytes().split()
    if len(words) != 3 or words[:2] != [b"tensio-key", b"1"] or len(words[2]) != 40:
        raise TensioError(f"{path}: not a key; 'tensio key FILE' makes one")
    return words[2]


def connect(kind: int, endpoint: str, key: Optional[bytes]) -> zmq.Socket[bytes]:
    socket: zmq.Socket[bytes] = zmq.Context.instance().socket(kind)
    # A host that loses power or its cable closes nothing, so the kernel has to ask.
    for option, value in ((zmq.LINGER, 0), (zmq.MAXMSGSIZE, MOST_MESSAGE_BYTES),
                          (zmq.RCVHWM, MOST_QUEUED_EVENTS), (zmq.TCP_KEEPALIVE, 1),
                          (zmq.TCP_KEEPALIVE_IDLE, 3), (zmq.TCP_KEEPALIVE_INTVL, 2),
                          (zmq.TCP_KEEPALIVE_CNT, 3)):
        socket.setsockopt(option, value)
    try:
        if key is not None:
            socket.setsockopt(zmq.CURVE_SECRETKEY, key)
            socket.setsockopt(zmq.CURVE_PUBLICKEY, zmq.curve_public(key))
            socket.setsockopt(zmq.CURVE_SERVERKEY, zmq.curve_public(key))
        socket.connect(endpoint)
    except zmq.ZMQError as error:
        socket.close()
        raise TensioError(f"cannot connect to {endpoint}: {error}; "
                          f"an endpoint looks like {DEFAULT_ENDPOINT}") from None
    return socket


def control_endpoint(subscribed: str, announced: str) -> str:
    """Only the port is taken from the heartbeat, so no other host is ever talked to."""
    if not subscribed.startswith("tcp://"):
        return subscribed + ".control"
    return f"{subscribed.rpartition(':')[0]}:{announced.rpartition(':')[2]}"


def ask(endpoint: str, key: Optional[bytes], request: Request, timeout_s: float) -> Optional[Reply]:
    with connect(zmq.DEALER, endpoint, key) as socket:
        socket.send(request.SerializeToString())
        return Reply.FromString(socket.recv()) if socket.poll(int(1e3 * timeout_s)) else None
