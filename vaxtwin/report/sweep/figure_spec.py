"""A figure as a study file describes it."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from vaxtwin.core.errors import FieldError
from vaxtwin.scenario.value import Value

ColumnNames = Annotated[
    tuple[str, ...], BeforeValidator(lambda given: (given,) if isinstance(given, str) else given)
]
Wanted = bool | int | float | str


class FigureSpec(Value):
    """Columns are those of the table, the keys that the sweep varies, and `measure` for the name of a `y`.

    Groups that the figure does not tell apart are added up. Cells and methods never are: they get panels.
    """

    caption: str
    table: str = "totals"
    kind: Literal["lines", "bars", "heatmap"] = "lines"
    x: str
    y: Annotated[ColumnNames, Field(min_length=1)]
    series: ColumnNames = ()
    """One line, bar or row of the heatmap for each value."""
    panels: ColumnNames = ()
    where: dict[str, Wanted | tuple[Wanted, ...]] = Field(default={})
    """Keep the rows that have one of these values."""
    until: float | None = None
    """Keep the rows whose `x` is at most this."""
    reference: str | None = None
    """A method whose line is drawn in grey in every panel, such as `none`."""
    per_person: bool = False
    percent: bool = False
    """Write `y` as a percentage, as `per_person` does."""
    log_x: bool = False
    log_y: bool = False
    labels: dict[str, str] = Field(default={})
    """What to call columns in the figure."""
    note: str = ""

    @model_validator(mode="after")
    def _suits_its_kind(self) -> Self:
        if self.kind == "heatmap" and len(self.series) != 1:
            raise FieldError(("series",), "should name one column, for the rows of the heatmap")
        if self.kind != "lines" and (self.reference or self.log_x):
            raise FieldError(
                ("reference" if self.reference else "log_x",), "is for lines only. Leave it out."
            )
        if self.kind == "heatmap" and self.log_y:
            raise FieldError(("log_y",), "is for lines and bars only. Leave it out.")
        return self

    def label(self, column: str) -> str:
        return self.labels.get(column, column.rpartition(".")[2].replace("_", " "))
