import pytest

from turnpoint.lab.tables_charts import TABLES


@pytest.mark.parametrize(
    "table",
    [pytest.param(t, id=t.name, marks=[pytest.mark.slow] if t.files else []) for t in TABLES],
)
def test_every_judged_figure_of_the_charts_agrees(table, request):
    figures = table.figures(request.getfixturevalue("data") if table.files else None)
    assert any(figure.ours is not None for figure in figures)
    assert [figure for figure in figures if figure.agrees is False] == []
