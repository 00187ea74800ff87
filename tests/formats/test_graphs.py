import pytest

from vaxtwin.formats.graphs import read_graph


@pytest.mark.parametrize(
    ("text", "nodes"),
    [
        ("person_a;person_b\nAnn;Bob\nBob;Cy\n", ["ann", "bob", "cy"]),
        ("person1;person2\nperson3;person4\n", ["person1", "person2", "person3", "person4"]),
    ],
)
def test_a_header_is_told_from_a_link_between_names(tmp_path, text, nodes):
    (tmp_path / "links.csv").write_text(text, encoding="utf-16")
    assert list(read_graph(str(tmp_path / "links.csv"))) == nodes
