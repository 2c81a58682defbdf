"""Runs an algorithm and loads its results, as a dialog does."""

import gc
from pathlib import Path

from qgis.core import (
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingOutputLayerDefinition,
    QgsProject,
)


def run_and_load(provider, algorithm, parameters, **outputs):
    import processing
    from processing.gui.Postprocessing import handleAlgorithmResults

    project = QgsProject.instance()
    context = QgsProcessingContext()
    context.setProject(project)
    given = {key: str(own) if isinstance(own, Path) else own for key, own in parameters.items()}
    for name, path in outputs.items():
        given[name] = QgsProcessingOutputLayerDefinition(str(path), project)
    processing.run(f"prerecruit:{algorithm}", given, context=context, is_child_algorithm=True)
    # The post-processors must outlive the run.
    gc.collect()
    handleAlgorithmResults(provider.algorithm(algorithm), context, QgsProcessingFeedback())


def result_layers():
    return [own for own in QgsProject.instance().mapLayers().values() if own.name() != "Coastline"]
