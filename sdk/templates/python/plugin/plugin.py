"""Generates a Java class with one constant for each text file."""

import json
from pathlib import PurePosixPath

import jhost


@jhost.step("constants")
def constants(context: jhost.Context) -> jhost.Tree:
    """Turns text files into Java constants"""
    qualified = context.settings({"class": "sample.Texts"})["class"]
    package, _, name = qualified.rpartition(".")
    texts = context.input("texts")

    source = f"package {package};\n\n" if package else ""
    source += f"public final class {name} {{\n"
    for file in texts.files():
        text = texts.read_text(file.path).strip()
        if not text:
            raise jhost.Error(f"{file.path} is empty", hint="write a text in it, or delete it")
        constant = PurePosixPath(file.path).stem.upper()
        literal = json.dumps(text, ensure_ascii=False)
        source += f"    public static final String {constant} = {literal};\n"
    source += "}\n"
    return jhost.Builder().write(f"sources/{qualified.replace('.', '/')}.java", source).finish()
