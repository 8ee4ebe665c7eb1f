"""A device on a pseudo-terminal, which answers on a thread of its own."""
import os
import select
import tempfile
import threading
import time
import tty


class SerialDevice:
    """Its port has a name that outlasts a replug, as those under /dev/serial/by-id do."""

    def __init__(self):
        self._folder = tempfile.TemporaryDirectory()
        self.device = f"{self._folder.name}/port"
        self.deaf = False
        self.serial_number = 1
        self.heard = []  # each request, with its time
        self._lock = threading.RLock()
        self.plug_in()

    def plug_in(self):
        self._line, self._far_end = os.openpty()
        tty.setraw(self._far_end)
        os.symlink(os.ttyname(self._far_end), self.device)
        self._open = True
        self._thread = threading.Thread(target=self._listen, daemon=True)
        self._thread.start()

    def unplug(self):
        if self._open:
            self._open = False
            self._thread.join()
            os.unlink(self.device)
            os.close(self._line)
            os.close(self._far_end)

    def _listen(self):
        received = b""
        while self._open:
            if select.select([self._line], [], [], 0.01)[0]:
                received += os.read(self._line, 256)
            while request := self._first_request(received):
                received = received[len(request) :]
                self.heard.append((time.time(), request))
                if not self.deaf:
                    self._answer(request)
            self._pass_time()
