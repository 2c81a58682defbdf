"""Writes docs/algorithms.md, and each tool's page in docs/help, from the provider; and
docs/declarations.md from the readers' own table.

A test checks that they are current.
"""

from __future__ import annotations

import csv
from collections import Counter
from html import escape
from typing import Any

import qgis_session

TARGET = qgis_session.ROOT / "docs" / "algorithms.md"
DECLARATIONS = qgis_session.ROOT / "docs" / "declarations.md"
HELP_FOLDER = qgis_session.ROOT / "docs" / "help"
_MANUAL = {
    "tutorial": "Tutorial",
    "inputs": "Inputs",
    "outputs": "Outputs",
    "qgis": "Models, other tools and layouts",
    "surveys": "Where the fish are",
    "methods": "Methods",
}
# A parameter that this many algorithms have, word for word, is described once.
_SHARED_FROM = 3
_KINDS = {
    "source": "layer or file",
    "layer": "layer or file",
    "vector": "layer or file",
    "raster": "raster",
    "string": "text",
    "boolean": "true or false",
    "sink": "table or layer",
    "rasterDestination": "raster",
    "fileDestination": "file",
    "folderDestination": "folder",
}
_HEAD = "| Name | Type | Default | Meaning |\n|---|---|---|---|"
_INTRODUCTION = """# Algorithm reference

Generated from the provider by `scripts/make_reference.py`. In scripts, each id has the prefix
`prerecruit:`. A `?` marks an optional input, or an output that can be skipped. The columns of the
tables are in [Outputs](outputs.md).
"""


_DECLARATIONS_INTRODUCTION = """# What a temperature file declares

A grid file says more than its values: how they are packed, where its cells lie, and what each is a
mean of. This page lists what Prerecruit does with each such declaration. *Check inputs* lists those
of your own file that were not used, and any that are not on this page.

The readers work from `resources/declarations.csv`, and `scripts/make_reference.py` makes this page
from it. A number after CF is a section of the CF conventions, version 1.11.
"""
_TREATMENTS = {
    "used": "Used",
    "warned": "Read, with a warning",
    "refused": "Refused",
    "harmless": "Not used, and harmless",
}


def declarations() -> str:
    with (qgis_session.ROOT / "resources" / "declarations.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    parts = [_DECLARATIONS_INTRODUCTION]
    for treatment, heading in _TREATMENTS.items():
        lines = ["| Declaration | What it means | Defined by |", "|---|---|---|"]
        for row in rows:
            if row["treatment"] == treatment:
                names = ", ".join(f"`{name}`" for name in row["names"].split("; "))
                such_as = f", such as `{row['example']}`" if row["example"] else ""
                lines.append(f"| {names}{such_as} | {row['meaning']} | {row['source']} |")
        parts += [f"## {heading}", "\n".join(lines)]
    return "\n\n".join(part.strip() for part in parts) + "\n"


def _is_optional(parameter: Any) -> bool:
    return bool(parameter.flags() & type(parameter).Flag.FlagOptional)


def _default(parameter: Any) -> str:
    default = parameter.defaultValue()
    if default is None:
        return ""
    return f"{default:g}" if isinstance(default, float) else str(default).lower()


def _row(parameter: Any) -> str:
    kind = _KINDS.get(parameter.type(), parameter.type())
    if kind == "enum":
        kind = ", ".join(f"`{option}`" for option in parameter.options())
    return (
        f"| `{parameter.name()}`{'?' * _is_optional(parameter)} | {kind} | {_default(parameter)} | "
        f"{parameter.description()}. {parameter.help()} |"
    )


def _help_row(parameter: Any) -> str:
    facts = [
        "Optional." * _is_optional(parameter),
        parameter.help(),
        f"In scripts: {', '.join(parameter.options())}." if parameter.type() == "enum" else "",
        _default(parameter) and f"A script's default: {_default(parameter)}.",
    ]
    # Each version of QGIS names a model's outputs in its own way.
    is_of_model = parameter.isDestination() and not parameter.name().isupper()
    name = "" if is_of_model else f"<br><code>{parameter.name()}</code>"
    meaning = escape(" ".join(filter(None, facts)), quote=False)
    return (
        f"<tr><td>{escape(parameter.description(), quote=False)}{name}</td><td>{meaning}</td></tr>"
    )


def help_page(tool: Any) -> str:
    """What the tool's Help button opens."""
    paragraphs = getattr(tool, "HELP", None) or [tool.helpContent()["ALG_DESC"]]
    parameters = tool.parameterDefinitions()
    if not hasattr(tool, "HELP"):
        parameters = sorted(parameters, key=lambda own: own.description())
    sections: dict[str, list[Any]] = {"Inputs": [], "Advanced inputs": [], "Outputs": []}
    for own in parameters:
        is_advanced = own.flags() & type(own).Flag.FlagAdvanced
        heading = (
            "Outputs" if own.isDestination() else "Advanced inputs" if is_advanced else "Inputs"
        )
        sections[heading].append(own)
    title = escape(tool.displayName(), quote=False)
    lines = [
        '<!DOCTYPE html>\n<html lang="en">\n<meta charset="utf-8">',
        f"<title>{title} - Prerecruit</title>",
        '<link rel="stylesheet" href="../../resources/report.css">',
        f'<h1>{title}</h1>\n<p class="subtitle"><code>prerecruit:{tool.name()}</code></p>',
        *(f"<p>{escape(paragraph, quote=False)}</p>" for paragraph in paragraphs),
    ]
    for heading, own in sections.items():
        if own:
            lines += [f"<h2>{heading}</h2>\n<table>", *map(_help_row, own), "</table>"]
    links = ", ".join(f'<a href="../{page}.md">{words}</a>' for page, words in _MANUAL.items())
    rest = f"<h2>The rest of the manual</h2>\n<p>As plain text files: {links}.</p>"
    return "\n".join([*lines, rest, "</html>\n"])


def reference(provider: Any) -> str:
    models = sorted(
        (tool for tool in provider.algorithms() if not hasattr(tool, "HELP")),
        key=lambda item: item.name(),
    )
    algorithms = sorted(
        (tool for tool in provider.algorithms() if hasattr(tool, "HELP")),
        key=lambda item: (item.group(), item.name()),
    )
    counts = Counter(
        _row(definition)
        for algorithm in algorithms
        for definition in algorithm.parameterDefinitions()
    )
    shared = [row for row, count in counts.items() if count >= _SHARED_FROM]
    overview = [
        f"| [`{tool.name()}`](#{tool.name()}) | {tool.group()} | {tool.shortDescription()} |"
        for tool in (*algorithms, *models)
    ]
    parts = [_INTRODUCTION, "\n".join(["| Id | Group | What it does |\n|---|---|---|", *overview])]
    parts += ["## Shared inputs", "\n".join([_HEAD, *shared])]
    for algorithm in algorithms:
        parameters = algorithm.parameterDefinitions()
        parts += [
            f"## {algorithm.name()}",
            f"**{algorithm.displayName()}.** " + "\n\n".join(algorithm.HELP),
        ]
        if common := [
            f"`{definition.name()}`" for definition in parameters if _row(definition) in shared
        ]:
            parts.append(f"[Shared inputs](#shared-inputs): {', '.join(common)}.")
        parts.append(
            "\n".join(
                [
                    _HEAD,
                    *(
                        _row(definition)
                        for definition in parameters
                        if _row(definition) not in shared
                    ),
                ]
            )
        )
        if numbers := [
            f"`{output.name()}`"
            for output in algorithm.outputDefinitions()
            if output.type() == "outputNumber"
        ]:
            parts.append(f"It also returns the numbers {', '.join(numbers)}.")
    for model in models:
        parameters = sorted(model.parameterDefinitions(), key=lambda item: item.name())
        inputs, outputs = (
            ", ".join(
                f"`{definition.name()}`"
                for definition in parameters
                if definition.isDestination() == wanted
            )
            for wanted in (False, True)
        )
        parts += [
            f"## {model.name()}",
            f"**{model.displayName()}** (a graphical model). {model.helpContent()['ALG_DESC']}",
            f"Inputs: {inputs}.",
            f"Outputs: {outputs}.",
        ]
    return "\n\n".join(part.strip() for part in parts) + "\n"


if __name__ == "__main__":
    qgis_session.start_qgis()
    loaded = qgis_session.load_plugin()
    TARGET.write_text(reference(loaded), encoding="utf-8")
    DECLARATIONS.write_text(declarations(), encoding="utf-8")
    HELP_FOLDER.mkdir(exist_ok=True)
    for each in loaded.algorithms():
        (HELP_FOLDER / f"{each.name()}.html").write_text(help_page(each), encoding="utf-8")
    qgis_session.finish()
