"""How numbers are written on maps."""

from __future__ import annotations

from qgis.PyQt.QtCore import QLocale


def grouping_locale() -> QLocale:
    """The user's, with its digits in groups, which QGIS and the plain C locale leave out."""
    locale = QLocale()
    return QLocale("en_GB" if locale.language() == QLocale.Language.C else locale.name())
