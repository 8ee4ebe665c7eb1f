"""Serves a pipeline on loopback as /drop, to the user "lab": rtsp_server.py PORT PIPELINE"""
import sys

import gi

gi.require_version("Gst", "1.0")
gi.require_version("GstRtspServer", "1.0")
from gi.repository import GLib, Gst, GstRtspServer as Rtsp  # noqa: E402

Gst.init(None)
factory = Rtsp.RTSPMediaFactory()
factory.set_launch(f"( {sys.argv[2]} name=pay0 )")
role, _ = Gst.Structure.from_string("user, media.factory.access=true, media.factory.construct=true")
factory.add_role_from_structure(role)
token = Rtsp.RTSPToken()
token.set_string("media.factory.role", "user")
auth = Rtsp.RTSPAuth()
auth.add_basic(Rtsp.RTSPAuth.make_basic("lab", "s3cret"), token)
server = Rtsp.RTSPServer(address="127.0.0.1", service=sys.argv[1])
server.set_auth(auth)
server.get_mount_points().add_factory("/drop", factory)
server.attach(None)
print(f"serving on {server.get_bound_port()}", file=sys.stderr, flush=True)
GLib.MainLoop().run()
