"""Writes docs/algorithms.md from the provider. A test checks that it is current."""

from __future__ import annotations

from collections import Counter
from typing import Any

import qgis_session

TARGET = qgis_session.ROOT / "docs" / "algorithms.md"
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


def _row(parameter: Any) -> str:
    is_optional = parameter.flags() & type(parameter).Flag.FlagOptional
    kind = _KINDS.get(parameter.type(), parameter.type())
    if kind == "enum":
        kind = ", ".join(f"`{option}`" for option in parameter.options())
    default = parameter.defaultValue()
    default = (
        ""
        if default is None
        else f"{default:g}"
        if isinstance(default, float)
        else str(default).lower()
    )
    return (
        f"| `{parameter.name()}`{'?' if is_optional else ''} | {kind} | {default} | "
        f"{parameter.description()}. {parameter.help()} |"
    )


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
    TARGET.write_text(reference(qgis_session.load_plugin()), encoding="utf-8")
    qgis_session.finish()
