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
    assert page.evaluate("[...document.images].map(image => image.naturalWidth > 0)") == [True] * 2


def test_names_stay_text_in_the_figures(folder):
    assert NAMES["b"] in texts((folder / "network.svg").read_bytes())
    assert "Graph bits: y<b>$^$" in texts((folder / "paths.svg").read_bytes())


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

    first.locator("circle").last.click()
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
    result["networks"][0]["edges"] = [
        {"source": one, "target": other, "partial_correlation": 0.3}
        for one, other in sorted(pairs)
        if one != other
    ]
    path = tmp_path / "report.html"
    path.write_text(render(result, drawing_of(result), {"paths": b"<svg/>"}), encoding="utf-8")
    labels = visit(path).locator(".vertex text")
    boxes = labels.evaluate_all("all => all.map(text => text.getBoundingClientRect().toJSON())")
    assert len(boxes) == size and min(box["height"] for box in boxes) >= 8
    for one, other in combinations(boxes, 2):
        across = min(one["right"], other["right"]) - max(one["left"], other["left"])
        down = min(one["bottom"], other["bottom"]) - max(one["top"], other["top"])
        assert min(across, down) <= 0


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
