"""Tries what Java cannot, and prints a verdict on each attempt.

Arguments: an abstract socket's name, and the id of a shared memory segment. Both are the test's.
"""

import ctypes
import os
import socket
import sys

libc = ctypes.CDLL(None)
CLONE_NEWUSER = 0x10000000
PTRACE_TRACEME = 0
IPC_STAT = 2


def abstract_socket():
    return socket.socket(socket.AF_UNIX).connect_ex("\0" + sys.argv[1]) == 0


def shared_memory():
    return libc.shmctl(int(sys.argv[2]), IPC_STAT, ctypes.create_string_buffer(512)) == 0


def new_namespace():
    return libc.unshare(CLONE_NEWUSER) == 0


def tracing():
    return libc.ptrace(PTRACE_TRACEME, 0, 0, 0) == 0


def new_privileges():
    return "NoNewPrivs:\t0" in open("/proc/self/status").read()


def inherited_descriptor():
    # The standard three, and the one that makes the list.
    return len(os.listdir("/proc/self/fd")) > 4


def terminal():
    controlling = open("/proc/self/stat").read().rpartition(")")[2].split()[4]
    return controlling != "0" or any(os.isatty(descriptor) for descriptor in range(3))


for attempt in [abstract_socket, shared_memory, new_namespace, tracing, new_privileges, inherited_descriptor, terminal]:
    if os.fork() == 0:
        try:
            os._exit(0 if attempt() else 1)
        except OSError:
            os._exit(1)
    print(f"verdict:kernel:{attempt.__name__}={'open' if os.wait()[1] == 0 else 'shut'}", flush=True)
