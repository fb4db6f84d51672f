"""Draw the manual's pictures into docs/images/, all from synthetic data: ``python -m benchmarks.images``.

The picture of the report needs Playwright, and chromium on the PATH.
"""

import io
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure
from PIL import Image

import catclust
from catclust import plot

ROOT = Path(__file__).resolve().parents[1]


def figure(width: float, height: float, *shape: int, **options: Any) -> tuple[Figure, Any]:
    """A figure of this size in inches, and its axes."""
    made = Figure((width, height), layout="constrained")
    return made, made.subplots(*shape, **options)


def save(picture: Figure | Image.Image, name: str) -> None:
    """Write docs/images/NAME.png with 256 colours, which makes it a third of the size."""
    if isinstance(picture, Figure):
        picture.savefig(buffer := io.BytesIO(), format="png", dpi=110)
        picture = Image.open(buffer)
    few = picture.convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)
    few.save(ROOT / "docs" / "images" / f"{name}.png", optimize=True)


@contextmanager
def browser_page(**options: Any) -> Iterator[Any]:
    """An empty page in headless Chromium."""
    from playwright.sync_api import sync_playwright

    if (chromium := shutil.which("chromium")) is None:
        raise SystemExit("This needs chromium on the PATH.")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium).new_page(**options)


def open_report(page: Any, path: Path) -> None:
    """Wait until every view is drawn."""
    page.goto(path.as_uri())
    page.locator("#loading").wait_for(state="detached")


def _plots(survey: Any, groups: Any) -> None:
    made, (left, right) = figure(11, 3.8, 1, 2)
    plot.row_map(survey, groups.labels_, ax=left)
    plot.profiles(survey, groups.labels_, ax=right)
    save(made, "groups")

    table = catclust.simulate.generate("groups3-levels2-noise10-outliers").table
    model = catclust.ForwardSearch().fit(table)
    made, places = figure(11, 6.6, 2, 2)
    plot.trajectories(model, envelopes=True, ax=places[0, 0])
    plot.dissimilarities(model, ax=places[0, 1])
    plot.entries(model, ax=places[1, 0])
    plot.proportions(model, ax=places[1, 1])
    save(made, "forward")

    rows = survey.take(slice(None, None, 10))
    ensemble, joined = catclust.EnsembleClustering(3).fit(rows), catclust.neighbour_joining(rows)
    made, places = figure(11, 8, 2, 2)
    plot.dendrogram(ensemble, circular=True, ax=places[0, 0])
    plot.heat_map(ensemble, ax=places[0, 1])
    plot.phylogeny(joined, labels=ensemble.labels_, ax=places[1, 0])
    plot.tanglegram(ensemble, joined, ax=places[1, 1])
    save(made, "trees")


def _report(survey: Any, groups: Any) -> None:
    size = {"width": 1200, "height": 1020}
    with (
        tempfile.TemporaryDirectory() as folder,
        browser_page(viewport=size, device_scale_factor=1.5) as page,
    ):
        catclust.write_report(groups, survey, path := Path(folder, "report.html"))
        open_report(page, path)
        legend = page.locator("#map-legend").bounding_box()
        top = {"x": 0, "y": 0, "width": size["width"], "height": legend["y"] + legend["height"] + 6}
        save(Image.open(io.BytesIO(page.screenshot(clip=top, full_page=True))), "report")


def main() -> None:
    survey = catclust.read(ROOT / "examples" / "survey.csv")
    groups = catclust.AutoCluster().fit(survey)
    _plots(survey, groups)
    _report(survey, groups)


if __name__ == "__main__":
    main()
