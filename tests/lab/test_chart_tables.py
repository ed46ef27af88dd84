import pytest

from turnpoint.lab.tables_charts import TABLES


@pytest.mark.parametrize("table", TABLES, ids=lambda table: table.name)
def test_every_judged_figure_of_the_charts_agrees(table, request):
    figures = table.figures(request.getfixturevalue("data") if table.files else None)
    assert any(figure.ours is not None for figure in figures)
    assert [figure for figure in figures if figure.agrees is False] == []
