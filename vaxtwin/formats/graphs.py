"""Users' contact networks: an edge list or GraphML."""

from pathlib import Path
from xml.etree.ElementTree import ParseError

import networkx as nx

from vaxtwin.formats.table import fold
from vaxtwin.formats.tables import read_table
from vaxtwin.formats.text import read_text
from vaxtwin.machine.memory import require_memory
from vaxtwin.scenario.errors import InputError
from vaxtwin.scenario.limits import MAX_LINKS, MAX_NODES

END_NAMES = (("source", "target"), ("from", "to"), ("node1", "node2"), ("id1", "id2"), ("ego", "alter"))
MEMORY_PER_BYTE = 50  # of GraphML, as a tree and then as a graph


def read_graph(path: str) -> nx.Graph:
    """Only who is linked to whom is kept: weights and other attributes are left out."""
    is_graphml = Path(path).suffix.lower() in (".graphml", ".xml")
    graph = _read_graphml(path) if is_graphml else _read_edge_list(path)
    _require_size(path, len(graph), graph.number_of_edges())
    return graph


def _read_edge_list(path: str) -> nx.Graph:
    table = read_table(path, header=False)
    if table.width < 2:
        raise InputError(f"{path}: has one column, but needs two: the nodes at the ends of each link.")
    _require_size(path, 0, len(table))
    # Nodes may have words for names, so only known headings, or words above numbers, make a header.
    first = [fold(cells[0]) for cells in table.columns]
    ends = next(([first.index(name) for name in pair] for pair in END_NAMES if set(pair) <= set(first)), None)
    numbered = len(table) > 1 and all(cell.isdecimal() for cells in table.columns[:2] for cell in cells[1:])
    if ends or (numbered and not any(cell.isdecimal() for cell in first[:2])):
        table = table.select(range(1, len(table)))
    return nx.from_edgelist(zip(*map(table.codes, ends or (0, 1)), strict=True))


def _read_graphml(path: str) -> nx.Graph:
    text = read_text(path)
    if "<!ENTITY" in text:
        raise InputError(f"{path}: defines XML entities, which are not read. Export it as plain GraphML.")
    require_memory(MEMORY_PER_BYTE * len(text), f"{path}: reading it", "Export it as an edge list.")
    try:
        graph = nx.parse_graphml(text.lstrip())
    except (
        ParseError,
        nx.NetworkXError,
        LookupError,
        ValueError,
        TypeError,
        AttributeError,
        RecursionError,
    ) as error:
        raise InputError(f"{path}: is not valid GraphML: {error!s:.200}. Export it again.") from None
    if "None" in graph and '"None"' not in text:  # what networkx makes of a missing attribute
        raise InputError(f"{path}: has a node without an id, or an edge without both ends. Export it again.")
    return graph


def _require_size(path: str, nodes: int, links: int) -> None:
    for count, limit, what in ((nodes, MAX_NODES, "nodes"), (links, MAX_LINKS, "links")):
        if count > limit:
            raise InputError(f"{path}: has {count:,} {what}, but the limit is {limit:,}. Use a part of it.")
