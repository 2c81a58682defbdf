"""The object that QGIS loads."""

from __future__ import annotations

from qgis.core import QgsApplication

from .provider import PrerecruitProvider


class PrerecruitPlugin:
    def __init__(self) -> None:
        self.provider: PrerecruitProvider | None = None

    def initProcessing(self) -> None:
        """qgis_process calls this, and never initGui."""
        if self.provider is None:
            self.provider = PrerecruitProvider()
            QgsApplication.processingRegistry().addProvider(self.provider)
            self.provider.add_models()

    def initGui(self) -> None:
        self.initProcessing()

    def unload(self) -> None:
        if self.provider is not None:
            QgsApplication.processingRegistry().removeProvider("prerecruit")
            self.provider = None
