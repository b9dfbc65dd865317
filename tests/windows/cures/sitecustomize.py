"""Fills six gaps of Wine 8. Windows has none of them, so the product knows nothing of this."""

import ctypes
import functools
import os
import signal
import sys

ERROR_TIMEOUT = 1460
PAGE_EXECUTE_READWRITE = 0x40

# Python 3.12 and later crash in Wine's WMI.
sys.modules["_wmi"] = None

# Wine takes its time zone from TZ, but hands the variable on too, and the C library misreads it.
if os.environ.pop("TZ", None):
    ctypes.cdll.ucrtbase._tzset()

# Wine calls a socket full while another thread sends on it. If Ctrl-C meets that, the other byte wakes the loop.
signal.set_wakeup_fd = functools.partial(signal.set_wakeup_fd, warn_on_full_buffer=False)

# numpy takes complex numbers apart with these, which abort in Wine. Each is overwritten with its x86-64 code.
COMPLEX_PARTS = {
    ("crealf",): "660f6ec1 c3",  # movd xmm0, ecx; ret
    ("cimagf",): "48c1e920 660f6ec1 c3",  # shr rcx, 32; movd xmm0, ecx; ret
    ("creal", "creall"): "f20f1001 c3",  # movsd xmm0, [rcx]; ret
    ("cimag", "cimagl"): "f20f104108 c3",  # movsd xmm0, [rcx + 8]; ret
}
for names, digits in COMPLEX_PARTS.items():
    for name in names:
        code, function = bytes.fromhex(digits), ctypes.cdll.ucrtbase[name]
        size, before = ctypes.c_size_t(len(code)), ctypes.c_ulong()
        ctypes.windll.kernel32.VirtualProtect(function, size, PAGE_EXECUTE_READWRITE, ctypes.byref(before))
        ctypes.memmove(function, code, len(code))

find_function = ctypes.WinDLL.__getitem__


def find_function_or_stand_in(library, name):
    if name == "CM_MapCrToWin32Err":  # pyserial binds it, and Wine lacks it
        return lambda code, default: default
    return find_function(library, name)


ctypes.WinDLL.__getitem__ = find_function_or_stand_in

from serial import win32  # noqa: E402

overlapped_result = win32.GetOverlappedResult
# A serial read that gets no bytes is a success on Windows.
win32.GetOverlappedResult = lambda *given: overlapped_result(*given) or win32.GetLastError() == ERROR_TIMEOUT
