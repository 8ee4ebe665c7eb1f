"""What the page's server refuses, and how much it takes."""
import http.client
import json
import shutil
import socket
import struct
from urllib.parse import urlsplit

import pytest
from rig import (PATIENCE_S, WATER, Host, after_frames, assert_refused, eventually, make, run,
                 values, with_page)
from stop_load import LONG_SINE
from workbench import RIG, Workbench, edits

BYTES = "application/octet-stream"
GETS = "state choices calibration runs rehearsal settings programme file".split()
POSTS = """open close start end plan compare cameras settings programme labels rehearse calibrate
    picture calibrate/cancel rehearse/cancel heat quit report workbook upload frames camera/offer
    camera/lost""".split()


def fetch(server, path="/page/state", body=None, **headers):
    connection = http.client.HTTPConnection(
        "127.0.0.1", urlsplit(server.address).port, timeout=PATIENCE_S
    )
    headers = {name.replace("_", "-"): value for name, value in headers.items()}
    connection.request(
        "POST" if body else "GET", path, body, {"Content-Type": "application/json", **headers}
    )
    return connection.getresponse()


def test_other_sites_and_large_requests_are_refused(camera):
    server = with_page(camera, *WATER)
    after_frames(server, 1)
    change = json.dumps({"edits": edits(0, needle_mm="2")})
    assert fetch(server, Host="localhost:9000").status == 200
    for host in "rebound.example", "127.0.0.1.example", "":
        assert fetch(server, Host=host).status == 403
    for origin in "http://other.example", "null", "http://127.0.0.1:1":
        assert fetch(server, "/page/settings", change, Origin=origin).status == 403
    assert fetch(server, "/page/settings", change, Content_Type="text/plain").status == 415
    assert fetch(server, "/page/settings", change, Content_Length=str(10**9)).status == 413
    assert fetch(server, "/page/settings", change, Content_Encoding="gzip").status == 413
    assert fetch(server, "/page/request", "[" * 10000).status == 400
    assert fetch(server, "/../../etc/passwd").status == 404
    assert fetch(server, "/", Range="bytes=999999-").status in (200, 206)
    with socket.create_connection(
        ("127.0.0.1", urlsplit(server.address).port), PATIENCE_S
    ) as endless:
        with pytest.raises(ConnectionError):
            endless.sendall(b"GET / HTTP/1.1\r\nX: " + b"x" * 50_000_000)
    assert values(server)["needle_mm"] == "1.27"
    assert fetch(server, "/page/settings", change, Origin=server.address[:-1]).status == 200
    eventually(lambda: values(server)["needle_mm"] == "2")
    assert_refused(
        run(
            "serve",
            camera,
            "--publish",
            "tcp://127.0.0.1:*",
            "--http",
            urlsplit(server.address).netloc,
        ),
        "the port is in use",
    )


def test_beyond_loopback_there_is_always_a_token(camera):
    host = Host()
    address = host.start("serve", camera, "--http", "0.0.0.0:8080").says("the page is on ")
    script = f"""
import http.client
for query in "", "?token=wrong", "?{urlsplit(address).query}":
    connection = http.client.HTTPConnection("127.0.0.1", 8080)
    connection.request("GET", "/page/state" + query)
    print(connection.getresponse().status)
"""
    assert make(*host.prefix, "/usr/bin/python3", "-c", script).split() == ["401", "401", "200"]


def test_every_route_needs_the_token_and_refuses_other_sites(tmp_path):
    bench = Workbench(tmp_path, "--http-token", "0123456789abcdef")
    bench.token, token = "", "?token=0123456789abcdef"
    for route, body in [(route, None) for route in GETS] + [(route, "{}") for route in POSTS]:
        kind = BYTES if route in ("upload", "frames") else "application/json"
        path = f"/bench/{route}"
        assert bench.fetch(path, body, kind)[0] == 401
        assert bench.fetch(path + token, body, kind, Origin="http://other.example")[0] == 403
        assert bench.fetch(path + token, body, kind, Sec_Fetch_Site="cross-site")[0] == 403
    assert bench.fetch("/bench/upload" + token, "x", "text/plain")[0] == 415
    assert bench.fetch("/bench/quit" + token)[0] == 404
    assert bench.fetch("/bench/open" + token, "{}", Content_Length="20000")[0] == 413
    assert bench.fetch("/bench/quit" + token, "{}")[0] == 200
    assert bench.process.wait().status == 0


def test_the_page_can_name_no_path_address_or_pipeline(tmp_path, video):
    data = tmp_path / "data"
    bench = Workbench(data)
    shutil.copy(video, tmp_path / "outside.mkv")
    (data / "uploads").mkdir()
    (data / "uploads/link.mkv").symlink_to(video)
    for source in (str(video), "file:../../outside.mkv", "file:link.mkv", "run:../x.tensio",
                   "videotestsrc", "rtsp://127.0.0.1:1/", "offered", "/dev/video0", ""):
        bench.refusal("open", setup={"source": source})
    for key in "record", "program", "publish", "pictures", "temperatures", "data_dir", "overlay":
        assert "cannot set" in bench.refusal("open", setup={**RIG, key: str(tmp_path / "x")})
    assert "plain name" in bench.refusal("open", setup={**RIG, "calibration": "../x.toml"})
    assert "cannot drive a real" in bench.refusal("open", setup={**RIG, "pump": "/dev/null"})
    assert "plain name" in bench.refusal("programme", name="../x", programme=LONG_SINE)
    assert "plain name" in bench.refusal("compare", runs=["../x.tensio"])
    assert bench.fetch("/bench/file?name=.workbench.lock")[0] == 400
    for body in "[]", '{"edits": 3}', '{"edits": {"source": []}}', "{":
        assert bench.fetch("/bench/open", body)[0] == 400
    assert bench.get("/bench/state")["phase"] == "closed"
    assert sorted(path.name for path in tmp_path.iterdir()) == ["data", "outside.mkv"]


def test_an_upload_is_one_file_of_a_known_kind_and_size(tmp_path, video):
    bench = Workbench(tmp_path)
    film = video.read_bytes()
    for playlist in (
        f"#EXTM3U\n#EXT-X-TARGETDURATION:4\n#EXTINF:4,\n{video}\n",
        f"ffconcat version 1.0\nfile {video}\n",
        f'abcdftyp<MPD profiles="urn:mpeg:dash:profile"><BaseURL>{video}</BaseURL></MPD>',
    ):
        status, answer = bench.upload("film.mkv", playlist.encode())
        assert status == 400 and b"playlists" in answer
    assert b"8 GB" in bench.upload("film.mkv", film[:1000], whole=9 * 10**9)[1]
    too_long = {"Content_Length": str(5 << 20)}
    assert bench.fetch("/bench/upload", b"x", "application/octet-stream", **too_long)[0] == 413
    assert bench.upload("film.mkv", film[:1000], whole=len(film))[0] == 200
    assert b"broken off" in bench.upload("film.mkv", film[2000:3000], 2000, len(film))[1]
    assert b"not a run file" in bench.upload("x.tensio", b"SQLite format 3\0" + bytes(999))[1]
    for offset in range(0, len(film), 1 << 21):
        answer = bench.upload("../a b.m3u8", film[offset:offset + (1 << 21)], offset, len(film))[1]
    assert json.loads(answer) == {"source": "file:a-b.mkv"}
    assert [path.read_bytes() for path in (tmp_path / "uploads").iterdir()] == [film]


def test_a_request_that_trickles_in_is_hung_up_on(tmp_path):
    address = ("127.0.0.1", urlsplit(Workbench(tmp_path).address).port)
    connections = []
    for start in (b"", b"GET / HTTP/1.1\r\nHost: localhost\r\n",
                  b"POST /page/stop HTTP/1.1\r\nHost: localhost\r\nContent-Length: 9\r\n"
                  b"Content-Type: application/json\r\n\r\n{"):
        connections.append(socket.create_connection(address, PATIENCE_S))
        connections[-1].sendall(start)
    for connection in connections:
        with connection:
            assert connection.recv(1) == b""


def test_each_forwarded_port_has_a_cookie_of_its_own(tmp_path):
    bench = Workbench(tmp_path, "--http-token", "0123456789abcdef")
    for port in 8080, 8081:
        answer = fetch(bench, f"/?token={bench.token}", Host=f"localhost:{port}")
        cookie = answer.headers["Set-Cookie"].partition(";")[0]
        assert cookie == f"tensio_{port}={bench.token}"
        assert fetch(bench, "/", Host=f"localhost:{port}", Cookie=cookie).status == 200


def frame(number, time_s=None, age_s=0, width=64, height=48, white=255):
    time_s = number / 30 if time_s is None else time_s
    return struct.pack("<7d", number, time_s, age_s, width, height, white, 0) + bytes(64 * 48)


class Feed:
    def __init__(self, bench, identity="one"):
        self.bench = bench
        self.offer = {"name": "A <b>webcam", "identity": identity, "notFixed": ["automatic focus"]}
        self.number = bench.post("camera/offer", **self.offer)["feed"]

    def send(self, content, **headers):
        return self.bench.fetch(f"/bench/frames?feed={self.number}", content, BYTES, **headers)


def test_frames_that_are_not_the_pages_are_refused(tmp_path):
    feed = Feed(Workbench(tmp_path))
    assert feed.send(frame(0) + frame(1))[0] == 200
    nan = float("nan")
    for content, cause in [
        (frame(2)[:-1], "cut short"), (b"x", "cut short"), (frame(1), "have to rise"),
        (frame(2, time_s=0), "have to rise"), (frame(2, width=48, height=64), "changed its size"),
        (frame(2, width=1e5), "16384"), (frame(2, width=2), "16"), (frame(2.5), "header"),
        (frame(2, time_s=nan), "header"), (frame(2, age_s=-1), "header"),
        (frame(2, width=1e300), "header"), (frame(2, white=0), "header"),
    ]:
        status, answer = feed.send(content)
        assert status == 400 and cause in answer.decode()
    assert feed.send(b"x", Content_Length=str((32 << 20) + 1))[0] == 413
    assert feed.send(frame(2))[0] == 200
    for body in "{}", '{"name": 1, "identity": "", "notFixed": []}', "[":
        assert feed.bench.fetch("/bench/camera/offer", body)[0] == 400
    Feed(feed.bench)
    assert b"no longer the source" in feed.send(frame(3))[1]


def test_a_feeds_gaps_are_counted_and_a_run_keeps_its_camera(tmp_path):
    bench = Workbench(tmp_path)
    feed = Feed(bench)
    numbers = iter(range(10**6))

    def status():
        return bench.get("/page/state")["status"]

    def feed_until(condition):
        eventually(lambda: feed.send(frame(next(numbers)))[0] == 200 and condition(), status)

    bench.post("open", setup={"source": "browser"})
    feed_until(lambda: status().get("frames", 0) > 10)
    assert "automatic focus" in bench.process.says("camera not fixed")
    assert not status().get("frames_lost")

    # The page has dropped three frames, and then the browser two that the page never saw.
    last = next(numbers) + 3
    assert feed.send(frame(last) + frame(last + 1, (last + 3) / 30))[0] == 200
    eventually(lambda: status().get("frames_lost") == 5, status)

    # One post is queued whole before any of it is measured, and only two seconds of it are kept.
    assert feed.send(b"".join(frame(last + 4 + n) for n in range(0, 200)))[0] == 200
    eventually(lambda: status().get("frames_lost") > 140, status)

    numbers = iter(range(last + 300, 10**6))
    feed.send(frame(next(numbers)))
    bench.post("start")
    feed_until(lambda: status().get("frames", 0) > 3)
    assert "another page is sending" in bench.refusal("camera/offer", **feed.offer)
    bench.post(f"camera/lost?feed={feed.number}", cause="the tab is hidden")
    bench.process.says("camera lost: the tab is hidden")
    assert "only its own camera" in bench.refusal("camera/offer", **feed.offer | {"identity": "2"})
    feed = Feed(bench)
    feed_until(lambda: "camera back" in bench.process.err)
