"""A device on a pseudo-terminal, which answers on a thread of its own."""
import os
import select
import threading
import tty


class SerialDevice:
    def __init__(self):
        self._line, self._far_end = os.openpty()
        tty.setraw(self._far_end)
        self.device = os.ttyname(self._far_end)
        self.deaf = False
        self._lock = threading.RLock()
        self._open = True
        self._thread = threading.Thread(target=self._listen, daemon=True)
        self._thread.start()

    def unplug(self):
        if self._open:
            self._open = False
            self._thread.join()
            os.close(self._line)
            os.close(self._far_end)

    def _listen(self):
        received = b""
        while self._open:
            if select.select([self._line], [], [], 0.01)[0]:
                received += os.read(self._line, 256)
            while request := self._first_request(received):
                received = received[len(request) :]
                if not self.deaf:
                    self._answer(request)
            self._pass_time()
