"""The conformance plug-in in Python, with two steps about WASI."""

import os
import random
import socket
import sys
import time
from pathlib import Path

import jhost
from jhost import Builder, Context, Graph, Place, Tree, tools


@jhost.step("shout")
def shout(context: Context) -> Tree:
    """Writes each text in capitals"""
    suffix, texts = context.settings({"suffix": ""})["suffix"], context.input("texts")
    output = Builder()
    for file in texts.files():
        output.write(file.path, texts.read(file.path).upper()).append(file.path, suffix)
    return output.finish()


@jhost.step("complain")
def complain(context: Context) -> None:
    place = Place("texts/a.txt", 1, 2)
    if context.settings({"severity": ""})["severity"] == "error":
        raise jhost.Error("far too quiet", at=place, hint="speak up")
    jhost.warning("rather quiet", at=place, hint="speak up")


@jhost.step("pack")
def pack(context: Context) -> Tree:
    jar = tools.Command("jdk", "jar", "-cvMf", "${work}/packed/texts.jar", "-C", "${in}/texts", ".")
    outcome = jar.mount("texts", context.input("texts")).collect("packed").run()
    exit_code, _stdout, _stderr, collected = outcome
    assert (exit_code, collected) == (outcome.exit_code, outcome.collected)
    jhost.note(f"status {outcome.exit_code}: {outcome.printed()}")
    return outcome.collected


@jhost.step("talk")
def talk(context: Context) -> Tree:
    texts = context.input("texts")
    command = tools.Command("python", "python", "${work}/project/talk.py", "${in}")
    with command.project(["target/**"], texts, ["hidden.txt"]).start() as conversation:
        message, early = conversation.receive(), conversation.reads() or []
        conversation.mount("more", texts)
        conversation.send(f"{message}!")
        outcome = conversation.finish()
    counts = f"{len(early)} then {len(outcome.reads() or [])} read"
    paths = f"{outcome.removed()[0]} {outcome.replaced()[0].path} {outcome.dropped()[0]}"
    jhost.note(f"{counts}; {paths}")
    return outcome.written()


@jhost.step("noise")
def noise(context: Context) -> Tree:
    time.sleep(86_400)
    print("said aloud")
    print("said aside", file=sys.stderr)
    values = [time.time(), time.monotonic(), random.random(), os.urandom(8), {"a", "b", "c"}]
    return Builder().write("noise.txt", repr(values)).finish()


@jhost.step("crash")
def crash(context: Context) -> None:
    raise RuntimeError("out of cheese")


@jhost.step("idle")
def idle(context: Context) -> None:
    pass


@jhost.module("each")
def each(context: Context, graph: Graph) -> None:
    for file in context.input("texts").files():
        node = graph.task(file.path, "shout").config({"suffix": "?"})
        node.input("texts", "@texts", [file.path])
        graph.output(file.path)


@jhost.step("files")
def files(context: Context) -> Tree:
    Path("/out/copy.txt").write_bytes(Path("/in/texts/a.txt").read_bytes())
    return Builder().write("names.txt", " ".join(os.listdir("/in/texts"))).finish()


@jhost.step("socket")
def create_socket(context: Context) -> None:
    socket.socket().close()
