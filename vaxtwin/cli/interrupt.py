"""Ctrl-C ends the process soon, even when compiled code never looks up."""

import signal
import socket
import threading
import time

from vaxtwin.machine.leaving import leave_now

INTERRUPTED = 130
GRACE_SECONDS = 1.0


def enforce_ctrl_c() -> None:
    """Give `KeyboardInterrupt` a moment to tidy up, then leave.

    Python raises it only between bytecodes, but writes to the wake-up socket as the signal arrives. Files
    are written by Python code, which does see the exception and removes its drafts.
    """
    reader, writer = socket.socketpair()
    writer.setblocking(False)
    signal.set_wakeup_fd(writer.detach(), warn_on_full_buffer=False)

    def leave_after_grace() -> None:
        while signal.SIGINT not in reader.recv(64):
            pass
        time.sleep(GRACE_SECONDS)
        leave_now(INTERRUPTED)

    threading.Thread(target=leave_after_grace, name="ctrl-c", daemon=True).start()
