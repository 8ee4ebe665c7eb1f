"""Holds a .wsl file to Microsoft's "Build a Custom Linux Distribution for WSL".

Prints each breach, and exits 1 if there is one.
"""
from __future__ import annotations

import configparser
import posixpath
import sys
import tarfile
from collections.abc import Iterator

LARGEST_ICON_BYTES = 10 << 20
CONFIGURATIONS = "etc/wsl.conf", "etc/wsl-distribution.conf"


def breaches_in(archive: tarfile.TarFile) -> Iterator[str]:
    members = {posixpath.normpath(member.name): member for member in archive}

    def content(path: str) -> bytes:
        member = members.get(path.lstrip("/"))
        file = archive.extractfile(member) if member and member.isfile() else None
        return file.read() if file else b""

    for path in CONFIGURATIONS:
        member = members.get(path)
        if not member or (member.uid, member.gid, member.mode) != (0, 0, 0o644):
            yield f"/{path} has to be there, belong to root, and have the mode 644"
    settings = configparser.ConfigParser()
    settings.read_string(content(CONFIGURATIONS[1]).decode())
    if not settings.get("oobe", "defaultName", fallback=""):
        yield "a double click needs oobe.defaultName"
    command = members.get(settings.get("oobe", "command", fallback="").lstrip("/"))
    if not command or not command.mode & 0o111:
        yield "oobe.command cannot be run"
    icon = content(settings.get("shortcut", "icon", fallback=""))
    if not icon.startswith(b"\0\0\1\0") or len(icon) > LARGEST_ICON_BYTES:
        yield "shortcut.icon has to be an .ico file of at most 10 MB"

    users = {uid: name for name, _, uid, *_ in rows_of(content("etc/passwd"))}
    if users.get("0") != "root":
        yield "the user root has to have the uid 0"
    if settings.get("oobe", "defaultUid", fallback="") != "1000" or "1000" not in users:
        yield "oobe.defaultUid has to be 1000, and a user has to have it"
    for name, password, *_ in rows_of(content("etc/shadow")):
        if password.strip("!*"):
            yield f"/etc/shadow has a password for {name}"
    for path in members:
        if path == "etc/resolv.conf" or path.startswith(("boot/", "usr/lib/modules/")):
            yield f"/{path} must not be in it"


def rows_of(table: bytes) -> list[list[str]]:
    return [line.split(":") for line in table.decode().splitlines()]


if __name__ == "__main__":
    with tarfile.open(sys.argv[1], "r:gz") as opened:
        breaches = list(breaches_in(opened))
    for breach in breaches:
        print(breach, file=sys.stderr)
    sys.exit(bool(breaches))
