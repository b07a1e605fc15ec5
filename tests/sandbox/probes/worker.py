"""A worker that runs each request's first argument as Python, in a thread of its own."""

import json
import os
import sys
import threading
import time

NAME = os.urandom(8).hex()
both_here = threading.Barrier(2)
printing = threading.Lock()


def answer(request):
    scope = dict(globals(), args=request["args"][1:], result=NAME)
    try:
        exec(request["args"][0], scope)
        reply = {"exit": 0, "stdout": str(scope["result"])}
    except OSError as error:
        reply = {"exit": 1, "stderr": str(error)}
    with printing:
        print(json.dumps({"id": request["id"], **reply}), flush=True)


print("Runtimes print warnings where the answers go.", flush=True)
for line in sys.stdin:
    threading.Thread(target=answer, args=[json.loads(line)], daemon=True).start()
