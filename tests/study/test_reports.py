import json
import shutil
from itertools import combinations
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

from graphcode_core import registry
from graphcode_core.errors import GraphcodeError
from graphcode_reports.html.network import drawing_of
from graphcode_reports.html.page import render
from graphcode_tasks.select.task import select

NAMES = {
    "a": "</script><script>window.ran = 1</script>",
    "b": r"$\nonsense{$ & co",
    "c": '"><img src=x onerror=ran=1>',
    "d": "{{ 7 * 7 }}",
}
OFFLINE = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]


def texts(svg):
    return [text.text for text in ElementTree.fromstring(svg).iterfind(".//{*}text")]


@pytest.fixture(scope="module")
def folder(two_groups, tmp_path_factory):
    frame = two_groups.rename(columns=NAMES).replace({"arm": {"y": "y<b>$^$"}})
    out = tmp_path_factory.mktemp("report")
    select(frame.assign(**{"<i>note": "x"}), out, group="arm", permutations=3, bootstrap=3)
    return out


@pytest.fixture(scope="module")
def browser():
    playwright = pytest.importorskip("playwright.sync_api")
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("Chromium is not on the PATH")
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=chromium, args=OFFLINE)


@pytest.fixture
def visit(browser):
    """Opens a page, which must log no error and load nothing but itself."""
    page, trouble = browser.new_context(offline=True).new_page(), []
    page.on("pageerror", lambda error: trouble.append(error))
    page.on("console", lambda message: trouble.append(message.text))
    page.on("request", lambda sent: sent.is_navigation_request() or trouble.append(sent.url))

    def go(path):
        page.goto(path.as_uri())
        return page

    yield go
    page.close()
    assert trouble == []


def test_names_stay_text_in_the_page(visit, folder):
    page = visit(folder / "report.html")
    assert page.evaluate("window.ran") is None
    shown = page.locator("#strengths td:first-child").all_text_contents()
    assert set(shown) == {*NAMES.values(), "e"}
    assert "<i>note (not numbers)" in page.inner_text(".notices")
    assert "by chance alone" in page.inner_text("body")
    assert page.evaluate("[...document.images].map(image => image.naturalWidth > 0)") == [True] * 3


def test_names_stay_text_in_the_figures(folder):
    assert NAMES["b"] in texts((folder / "network.svg").read_bytes())
    assert "arm = y<b>$^$" in texts((folder / "paths.svg").read_bytes())


def test_sorting_and_filtering_the_edges(visit, folder):
    page = visit(folder / "report.html")
    cells = page.locator("#edges td:nth-child(5)")
    for descending in (True, False):
        page.click("#edges th:nth-child(5) button")
        values = [float(text.replace("–", "0")) for text in cells.all_text_contents()]
        assert len(values) == 5 and values == sorted(values, reverse=descending)
    page.fill("#filter", "& CO")
    assert page.locator("#edges tbody tr:visible").count() == 2


def test_exploring_the_network(visit, folder):
    page = visit(folder / "report.html")
    first, second = page.locator(".network").all()
    places = "dots => dots.map(dot => dot.getAttribute('transform'))"
    layouts = [panel.locator(".vertex").evaluate_all(places) for panel in (first, second)]
    assert layouts[0] == layouts[1]

    first.locator(".vertex").last.click()
    assert [panel.locator(".link.near").count() for panel in (first, second)] == [1, 2]
    page.select_option("#kind", "differs")
    ends = page.locator(".link:not(.hidden)").evaluate_all("all => all.map(l => l.dataset.ends)")
    assert ends == ["2 3", "2 4"]
    whole = second.get_attribute("viewBox")
    page.click("#zoom-in")
    assert first.get_attribute("viewBox") == second.get_attribute("viewBox") != whole


@pytest.mark.parametrize("size", [11, 48, 452])
def test_labels_are_legible_and_apart(visit, chain, size, tmp_path):
    result = select(chain()).to_dict()
    names = result["variables"] = [f"VAR{number}" for number in range(size)]
    pairs = {tuple(sorted(pair)) for pair in np.random.default_rng(0).choice(names, (2 * size, 2))}
    edge = result["networks"][0]["edges"][0]
    result["networks"][0]["edges"] = [
        edge | {"source": one, "target": other, "partial_correlation": 0.1}
        for one, other in sorted(pairs)
        if one != other
    ]
    path = tmp_path / "report.html"
    path.write_text(
        render(result, drawing_of(result), dict.fromkeys(["paths", "centrality"], b"")),
        encoding="utf-8",
    )
    labels = visit(path).locator(".vertex text")
    boxes = labels.evaluate_all("all => all.map(text => text.getBoundingClientRect().toJSON())")
    assert len(boxes) == size and min(box["height"] for box in boxes) >= 8
    for one, other in combinations(boxes, 2):
        across = min(one["right"], other["right"]) - max(one["left"], other["left"])
        down = min(one["bottom"], other["bottom"]) - max(one["top"], other["top"])
        assert min(across, down) <= 0


def test_the_page_shows_the_figures_of_the_result(visit, folder):
    network = json.loads((folder / "result.json").read_text())["networks"][0]
    page, edge = visit(folder / "report.html"), network["edges"][0]
    assert page.inner_text("figcaption >> nth=0").startswith("arm = x")
    assert "95% interval" in page.inner_text("#edges thead")

    def row(table, *names):
        rows = page.locator(f"#{table} tbody tr").evaluate_all(
            "rows => rows.map(row => [...row.cells].map(c => c.dataset.value ?? c.textContent))"
        )
        return next(cells for cells in rows if tuple(cells[: len(names)]) == names)

    expected = [edge["partial_correlation"], edge["interval"][0], edge["probability"]]
    cells = row("edges", edge["source"], edge["target"])
    assert list(map(float, cells[4:7])) == pytest.approx(expected, abs=1e-6)
    expected = [network["expected_influence"]["e"], network["predictability"]["e"]]
    assert list(map(float, row("strengths", "e")[4:6])) == pytest.approx(expected, abs=1e-6)


def test_the_five_scales_of_bfi_stand_apart(data):
    drawing = drawing_of(select(data / "tables" / "bfi.csv").to_dict())
    items = drawing.vertices[:25]
    assert len({(item.name[0], item.colour) for item in items}) == 5
    assert len({item.colour for item in items}) == 5
    points = np.array([(item.x, item.y) for item in items])
    centres = points.reshape(5, 5, 2).mean(axis=1)
    nearest = np.linalg.norm(points[:, None] - centres, axis=2).argmin(axis=1)
    assert nearest.tolist() == np.repeat(range(5), 5).tolist()


def test_the_users_own_colours(chain, tmp_path):
    result = select(chain(names=["a1", "a2", "b_x", "b_y", "c"])).to_dict()
    (path := tmp_path / "sets.csv").write_text("a1,a\na2,a\nb_x,b\nb_y,b\nc,c\n")
    for grouping in ("prefix", str(path), {"a": ["a?"], "b": ["b*"], "c": ["c", "a1"]}):
        assert drawing_of(result, grouping).colouring.sets == list("aabbc")
    with pytest.raises(GraphcodeError, match="There is no file scales"):
        select(chain(), reports=["html:colours=scales"])


def test_a_criterion_without_probabilities(chain):
    files = registry.get("report", "html").render(
        select(chain(), criterion="mdl").to_dict(), Path("report.html")
    )
    assert "Graph bits" in texts(files["paths.svg"]) and b"Probability" not in files["report.html"]


def test_the_same_result_gives_the_same_files(chain):
    result, report = select(chain()).to_dict(), registry.get("report", "html")
    assert report.render(result, Path("report.html")) == report.render(result, Path("report.html"))


def test_the_coder_plot():
    plot = registry.get("report", "coder-plot")
    graph = {"name": "$^$", "vertices": 9, "edges": 20, "bits": {"iid": 1234.4, "mix": 99.0}}
    one = texts(plot.render({"graphs": [graph]}, Path("out/plot.svg"))["plot.svg"])
    assert {"$^$: 9 vertices, 20 edges", "iid", "1,234 bits", "99 bits"} <= set(one)
    assert "9,900 bits" in texts(plot.render({"graphs": [graph] * 100}, Path("a.svg"))["a.svg"])
    few = {"graphs": [graph, graph | {"edges": 0}, graph]}
    assert plot.render(few, Path("a.PNG"))["a.PNG"].startswith(b"\x89PNG")
    with pytest.raises(GraphcodeError, match=r"\.png, \.svg or \.pdf"):
        plot.render(few, Path("a.txt"))
