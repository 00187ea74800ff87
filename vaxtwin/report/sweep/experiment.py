"""The report on a study whose sweeps describe their own figures."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from vaxtwin.core.errors import InputError, suggest
from vaxtwin.optimize.comparison.study import StudyTables
from vaxtwin.report import figures
from vaxtwin.report.blocks import Block, Callout, Chart, Table
from vaxtwin.report.page import Page, Section
from vaxtwin.report.sweep.figure_spec import FigureSpec
from vaxtwin.report.sweep.spread import spread_section
from vaxtwin.report.sweep.tables import failures
from vaxtwin.report.words import percent, short

LONGEST_TABLE = 30  # rows; longer ones are left to the CSV file
MOST_PANELS = 48
MOST_MARKERS = 15
MOST_TICKS = 8
LONE_PANEL_INCHES = (5.6, 3.2)
DASHES = ("-", "--", ":", "-.")


def experiment_page(study: StudyTables) -> Page:
    sections = [Section("Missing cells", failures(study))]
    for sweep in study.designs:
        cells = study.finished(sweep=sweep)
        if not cells:
            continue
        options = cells[0].options
        blocks: list[Block] = [options["text"]] if options.get("text") else []
        for fields in options.get("figures", ()):
            spec = FigureSpec(**fields)
            try:
                blocks.append(_chart(spec, _panels(study, sweep, spec)))
            except InputError as error:  # A slip in one figure should not cost the others.
                blocks.append(Callout(f"Not drawn: {spec.caption}", str(error), "bad"))
        totals = study.table("totals", sweep=sweep).drop(columns=["sweep", "cell", "people"], errors="ignore")
        if 0 < len(totals) <= LONGEST_TABLE:
            for key in cells[0].values.keys() & totals.columns:
                totals[key] = totals[key].map(_tick)
            brief = [name.rpartition(".")[2].replace("_", " ") for name in totals]
            totals.columns = brief if len(set(brief)) == len(brief) else totals.columns
            blocks.append(Table(totals.to_dict("records"), "What each plan gives"))
        sections.append(Section(sweep, blocks))
    return Page(study.title, [*sections, spread_section(study)])


def described_panels(study: StudyTables) -> list[figures.Panel]:
    """Those of the first figure that the study describes, if it describes any."""
    for cell in study.finished():
        for fields in cell.options.get("figures", ()):
            return _panels(study, cell.sweep, FigureSpec(**fields))
    return []


def _chart(spec: FigureSpec, panels: Sequence[figures.Panel]) -> Chart:
    all_axes = figures.drawn(panels, figures.PANEL_INCHES if len(panels) > 1 else LONE_PANEL_INCHES)
    # Several measures get a panel each, unless the figure tells them apart in another way.
    one_scale = "measure" not in spec.panels and (len(spec.y) == 1 or "measure" in (spec.x, *spec.series))
    lows, highs = zip(*(axes.get_ylim() for axes in all_axes), strict=True)
    for axes in all_axes:
        if spec.kind == "heatmap":
            columns, rows = axes.dataLim.size
            size = max(4.0, 1.2 + 0.6 * columns), max(2.9, 1 + 0.24 * rows)
            axes.figure.set_size_inches(size)  # type: ignore[union-attr]
        elif one_scale:
            axes.set_ylim(min(lows), max(highs))
    return Chart(all_axes, spec.caption, note=spec.note)


def _panels(study: StudyTables, sweep: str, spec: FigureSpec) -> list[figures.Panel]:
    tables, varied = study.table_names(sweep=sweep), list(study.finished(sweep=sweep)[0].values)
    if spec.table not in tables:
        raise InputError(f"table: there is no table {spec.table!r:.80}. {suggest(spec.table, tables)}")
    rows = _rows(spec, study.table(spec.table, sweep=sweep).drop(columns=["sweep", "cell"]))
    is_reference = rows["method"] == spec.reference if spec.reference else np.zeros(len(rows), bool)
    reference, rows = rows[is_reference], rows[~is_reference]
    if rows.empty:
        raise InputError("where: no row has these values.")
    untold = [key for key in (*varied, "method", "measure") if key in rows and rows[key].nunique() > 1]
    by_panel = [*spec.panels, *(key for key in untold if key not in (spec.x, *spec.series, *spec.panels))]
    order = [{value: rank for rank, value in enumerate(rows[column].unique())} for column in by_panel]
    parts = sorted(
        _split(rows, by_panel), key=lambda part: list(map(dict.get, order, part[0], [0] * len(order)))
    )
    if len(parts) > MOST_PANELS:
        raise InputError(f"It would have {len(parts)} panels, more than {MOST_PANELS}. Narrow it with where.")
    names = list(dict.fromkeys(_name(spec, spec.series, key) for key, _ in _split(rows, spec.series)))

    def draw(key: tuple[object, ...], part: pd.DataFrame, axes: Axes) -> None:
        measures = part["measure"].unique()
        y = spec.label(measures[0]) if len(measures) == 1 else spec.labels.get("y", "")
        figures.label(axes, _name(spec, by_panel, key), spec.label(spec.x), y)
        if spec.kind == "heatmap":
            _draw_heatmap(axes, spec, part)
            return
        series = {_name(spec, spec.series, key): _values(spec, own) for key, own in _split(part, spec.series)}
        if spec.kind == "lines":
            _draw_reference(axes, spec, reference, dict(zip(by_panel, key, strict=True)), varied)
            _draw_lines(axes, series, names)
        else:
            _draw_bars(axes, series, names)
        _scale(axes, spec)

    return [partial(draw, key, part) for key, part in parts]


def _rows(spec: FigureSpec, frame: pd.DataFrame) -> pd.DataFrame:
    """The rows to draw, one for each `y`, with its name in `measure` and its number in `value`."""
    also = ["people"] * spec.per_person + ["method"] * bool(spec.reference)
    for column in (spec.x, *spec.y, *spec.series, *spec.panels, *spec.where, *also):
        if column not in frame and (column != "measure" or column in (*spec.y, *spec.where)):
            raise InputError(f"{spec.table} has no column {column!r:.80}. {suggest(column, frame.columns)}")
    for column in (*spec.y, *[spec.x] * (spec.until is not None or spec.log_x)):
        if column == "measure" or not pd.api.types.is_numeric_dtype(frame[column]):
            raise InputError(f"{column} should hold numbers, but holds text.")
    for column, wanted in spec.where.items():
        frame = frame[frame[column].isin(wanted if isinstance(wanted, tuple) else [wanted])]
    if spec.until is not None:
        frame = frame[frame[spec.x] <= spec.until]
    return pd.concat([frame.assign(measure=y, value=frame[y]) for y in spec.y], ignore_index=True)


def _split(rows: pd.DataFrame, columns: Sequence[str]) -> list[tuple[tuple[object, ...], pd.DataFrame]]:
    return list(rows.groupby(list(columns), sort=False, dropna=False)) if columns else [((), rows)]


def _values(spec: FigureSpec, rows: pd.DataFrame) -> pd.Series:
    by_x = rows.groupby(spec.x, sort=pd.api.types.is_numeric_dtype(rows[spec.x]))
    values = by_x["value"].sum(min_count=1)
    return values / by_x["people"].sum() if spec.per_person else values


def _name(spec: FigureSpec, columns: Sequence[str], key: tuple[object, ...]) -> str:
    def word(column: str, value: object) -> str:
        if column == "measure":
            return spec.label(str(value))
        return value if isinstance(value, str) else f"{spec.label(column)} {_tick(value)}"

    return ", ".join(map(word, columns, key))


def _tick(value: object) -> str:
    if isinstance(value, bool | np.bool_):
        return "on" if value else "off"
    return short(float(value)) if isinstance(value, int | float | np.number) else str(value)


def _draw_reference(
    axes: Axes, spec: FigureSpec, rows: pd.DataFrame, panel: dict[str, object], varied: Sequence[str]
) -> None:
    for column, value in panel.items():
        rows = rows if column == "method" else rows[rows[column] == value]
    apart = [column for column in (*varied, *spec.series) if column != spec.x]
    for _, own in _split(rows, list(dict.fromkeys(apart))) if len(rows) else ():
        values = _values(spec, own)
        axes.plot(values.index, values, color=figures.GREY, linewidth=1, label=spec.reference)


def _draw_lines(axes: Axes, series: dict[str, pd.Series], names: list[str]) -> None:
    colors = figures.COLORS[:-1]  # Grey is the reference's.
    for name, values in series.items():
        turn, place = divmod(names.index(name), len(colors))
        marker = "o" if len(values) <= MOST_MARKERS else None
        x = values.index if values.index.dtype.kind in "iuf" else list(map(_tick, values.index))
        color, dashes = colors[place], DASHES[turn % len(DASHES)]
        axes.plot(x, values, label=name or None, color=color, linestyle=dashes, marker=marker, markersize=4)


def _draw_bars(axes: Axes, series: dict[str, pd.Series], names: list[str]) -> None:
    table = pd.concat(series, axis=1, sort=False)
    colors = [figures.COLORS[names.index(name) % len(figures.COLORS)] for name in table]
    places = list(map(_tick, table.index))
    figures.bars(axes, places, dict(table.items()), colors=colors)
    if max(map(len, places)) * len(places) > 36 and max(map(len, places)) > 4:
        axes.set_xticks(range(len(places)), places, rotation=35, ha="right")
    elif len(places) > MOST_TICKS:
        kept = np.linspace(0, len(places) - 1, MOST_TICKS).round().astype(int)
        axes.set_xticks(kept, [places[place] for place in kept])


def _draw_heatmap(axes: Axes, spec: FigureSpec, rows: pd.DataFrame) -> None:
    table = pd.concat({key[0]: _values(spec, own) for key, own in _split(rows, spec.series)}, axis=1).T

    def write(value: float) -> str:
        return percent(value, 1) if spec.per_person or spec.percent else short(float(f"{value:.2g}"))

    figures.heatmap(axes, table, list(map(_tick, table.index)), list(map(_tick, table)), write)
    axes.set_ylabel(spec.label(spec.series[0]))


def _scale(axes: Axes, spec: FigureSpec) -> None:
    if spec.log_x:
        axes.set_xscale("log")
    if spec.log_y:
        axes.set_yscale("log")
    else:
        axes.set_ylim(bottom=min(0, axes.dataLim.y0))
    if spec.per_person or spec.percent:
        figures.percent_axis(axes.yaxis)
