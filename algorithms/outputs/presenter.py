"""What algorithms ask of the provider's styling. They are handed it, and never import it."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol

if TYPE_CHECKING:
    from ...core.formats.map_tags import Provenance
    from ...core.runs.meaning.maps import MapInfo
    from ...core.space.periods import Period
    from ...core.space.shapes import Region

# A layer's custom property: the outline, as WKT, of a region that is not the built-in one.
REGION_PROPERTY = "prerecruit/region"


@dataclass(frozen=True)
class ColourScale:
    """What a legend is made from. All periods share one."""

    # The key of what is measured, such as egg_days; or '' if that is not known.
    measure: str
    unit: str
    low: float
    high: float
    mean: float
    is_signed: bool = False
    # Whether it counts from a true zero.
    is_amount: bool = False
    is_by_zone: bool = False
    # Those that are mapped. Leap years shift a day's date.
    years: frozenset[int] = frozenset()


@dataclass(frozen=True)
class Category:
    """The features that have one text in the column to colour by."""

    value: str
    label: str
    # Its place on the colour ramp, from 0 to 1.
    shade: float
    is_shown: bool = True


@dataclass(frozen=True)
class LayerDescription:
    """All that goes into a layer's name, style and metadata."""

    title: str
    provenance: Provenance
    # None for a plain table.
    info: MapInfo | None = None
    # The lowest and highest value in all periods, which share one colour scale.
    value_range: tuple[float, float] = (0.0, 1.0)
    mean: float = 0.5
    # The periods with something to see, on which a map may open.
    lively: tuple[Period, ...] = ()
    # The column to colour by.
    column: str = ""
    # As in "+2 °C". It is added to any name that a user gives the layer.
    scenario: str = ""
    # For cells, which reach beyond it.
    region: Region | None = None
    # Where that column holds names, and not values.
    categories: tuple[Category, ...] | None = None
    # The band, from 0, on which a raster with no periods opens.
    first_band: int = 0
    # Whether it is shown, and on top, where its run loads a raster too.
    is_on_top: bool = False

    @property
    def scale(self) -> ColourScale:
        if self.info is None:
            return ColourScale("", "", *self.value_range, self.mean)
        quantity = self.info.quantity
        return ColourScale(
            quantity.measure.key,
            quantity.unit,
            *self.value_range,
            self.mean,
            quantity.is_signed,
            quantity.has_true_zero,
            quantity.is_by_zone,
            frozenset(period.start.year for period in self.info.periods),
        )


@dataclass(frozen=True)
class Placement:
    """Where a layer goes in the project."""

    group: str
    # By the process's own clock. It tells runs apart, and puts a model's steps in order.
    started_s: float
    # Lower is nearer the top.
    rank: int
    is_map: bool
    is_shown: bool = True


class Style(Protocol):
    """A layer's colours, time settings and metadata."""

    title: str
    qml: str
    is_on_top: bool

    def write_beside(self, path: Path) -> None:
        """Writes the style as the .qml and .qmd files that QGIS looks for beside the path."""

    def write_metadata_into(self, geopackage: Path, layer_name: str) -> None: ...

    def apply(self, layer: Any) -> None: ...


class Presenter(Protocol):
    def raster_style(self, path: Path, description: LayerDescription) -> Style: ...

    def vector_style(self, path: Path, description: LayerDescription) -> Style: ...

    def style_on_load(self, details: Any, style: Style | None, placement: Placement) -> None:
        """Have the layer that Processing is about to load take this style and place."""

    def refresh_loaded(self, project: Any, path: Path, layer_name: str, style: Style) -> None:
        """Have any layer that was loaded from a file that is now replaced show the new one."""

    def colour_by_value(self, layer: Any, column: str, scale: ColourScale) -> None:
        """Give a polygon layer that has lost its style the one that it would have had."""

    def animate(self, layer: Any) -> None:
        """Have a vector layer follow its start and end columns."""
