"""Checks that every library that a module runs with has an allowed licence."""

from xml.etree import ElementTree
from xml.parsers import expat

import jhost
from jhost import fetch

MOST_PARENTS = 20


@jhost.step("check")
def check(context: jhost.Context) -> jhost.Tree:
    """Refuses dependencies whose licence is not allowed"""
    allowed = context.settings({"allowed": []})["allowed"]
    report = ""
    for dependency in context.input("module").read_json("resolution.json")["dependencies"]:
        location = dependency["location"]
        if dependency["scope"] not in ("compile", "runtime") or "repository" not in location:
            continue
        ids = [dependency[part] for part in ("group", "artifact", "version")]
        sources = [fetch.Source(**it) for it in location["repository"]["repositories"]]
        name, licences = ":".join(ids), licences_of(ids, sources)
        listed = " or ".join(licences) or "none is declared"
        report += f"{name}: {listed}\n"
        if not any(licence in allowed for licence in licences):
            hint = "remove the dependency, or add its licence to `allowed` in jhost.toml"
            jhost.error(f"{name} has no allowed licence: {listed}", hint=hint)
    return jhost.Builder().write("licences.txt", report).finish()


def licences_of(ids: list[str], sources: list[fetch.Source]) -> list[str]:
    """A POM that names no licence has those of its parent."""
    for _ in range(MOST_PARENTS):
        pom = fetch_pom(ids, sources)
        names = [(it.text or "").strip() for it in pom.findall("{*}licenses/{*}license/{*}name")]
        parent = pom.find("{*}parent")
        if names or parent is None:
            return names
        ids = [
            parent.findtext(f"{{*}}{it}", "").strip() for it in ("groupId", "artifactId", "version")
        ]
    raise jhost.Error(f"the parents of {':'.join(ids)} do not end")


def fetch_pom(ids: list[str], sources: list[fetch.Source]) -> ElementTree.Element:
    group, artifact, version = ids
    path = f"{group.replace('.', '/')}/{artifact}/{version}/{artifact}-{version}.pom"
    [found] = fetch.get([fetch.Request(path, sources)])
    if found is None:
        raise jhost.Error(f"no repository has {path}")
    try:
        return ElementTree.fromstring(found.read("content"))
    except (ElementTree.ParseError, expat.ExpatError, LookupError) as fault:
        raise jhost.Error(f"{path} cannot be read: {fault}") from None
