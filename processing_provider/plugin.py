"""The object that QGIS loads."""

from __future__ import annotations

from typing import Any

from qgis import utils
from qgis.core import QgsApplication

from . import time_slider
from .provider import PrerecruitProvider


class PrerecruitPlugin:
    def __init__(self) -> None:
        self.provider: PrerecruitProvider | None = None
        self._signals: list[Any] = []

    def initProcessing(self) -> None:
        """qgis_process calls this, and never initGui."""
        if self.provider is None:
            self.provider = PrerecruitProvider()
            QgsApplication.processingRegistry().addProvider(self.provider)
            self.provider.add_models()

    def initGui(self) -> None:
        self.initProcessing()
        if utils.iface:
            self._signals = [
                utils.iface.mapCanvas().temporalRangeChanged,
                utils.iface.mapCanvas().layersChanged,
            ]
        for signal in self._signals:
            signal.connect(time_slider.follow)

    def unload(self) -> None:
        while self._signals:
            self._signals.pop().disconnect(time_slider.follow)
        if self.provider is not None:
            QgsApplication.processingRegistry().removeProvider("prerecruit")
            self.provider = None
