"""Wine 8's C library has only stubs for C99's complex functions. Each is made to jump to MinGW's."""

import ctypes
import sys

PAGE_EXECUTE_READWRITE = 0x40


def redirect(stubs, replacements, names):
    for name in names:
        if hasattr(stubs, name):
            stub, replacement = (ctypes.cast(dll[name], ctypes.c_void_p) for dll in (stubs, replacements))
            jump = b"\x48\xb8" + bytes(replacement) + b"\xff\xe0"  # mov rax, replacement; jmp rax
            previous = ctypes.byref(ctypes.c_ulong())
            ctypes.windll.kernel32.VirtualProtect(stub, len(jump), PAGE_EXECUTE_READWRITE, previous)
            ctypes.memmove(stub, jump, len(jump))


with open(rf"{sys.base_prefix}\complex.def", encoding="ascii") as exports:
    NAMES = [line.partition("=")[0] for line in exports.read().split()[1:]]
redirect(ctypes.CDLL("ucrtbase"), ctypes.CDLL(rf"{sys.base_prefix}\complex.dll"), NAMES)
