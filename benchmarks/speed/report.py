"""The report at the largest sizes: its bytes, the time to write and open it, and its slowest response."""

import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import catclust
from benchmarks.common import DATA, Result, tall_table, timed
from benchmarks.images import browser_page, open_report
from catclust.explain.summary import summarise

# The time until the next frame has been drawn, for each of a few things that a reader does.
_RESPONSES = """async () => {
  const times = [];
  for (const [selector, value, event] of [
    ["#subset-step", 50, "input"], ["#subset-step", 20, "input"], ["#tree-k", 5, "input"],
    ["#rows-search", "12", "input"], ["#rows-search", "", "input"], ["#map-axes", "1,2", "change"],
    ["#bunches button:last-child", "", "click"], ["#rows-table th button", "", "click"],
  ]) {
    const [control, start] = [document.querySelector(selector), performance.now()];
    control.value = value;
    control.dispatchEvent(new Event(event));
    await new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)));
    times.push((performance.now() - start) / 1000);
  }
  return times;
}"""


def run() -> Iterator[Result]:
    small = catclust.simulate.generate("groups3-levels2-noise10").table
    tall = catclust.CategoricalTable(tall_table(1_000_000)[0])
    herpes = catclust.read(DATA / "genomic" / "alphaherpesvirinae_aligned.fasta.gz")
    with tempfile.TemporaryDirectory() as folder, browser_page() as page:
        path = Path(folder, "report.html")
        for estimator in (catclust.AutoCluster, catclust.ForwardSearch, catclust.SubspaceEnsemble):
            catclust.write_report(estimator().fit(small), small, path)  # warms up
        yield _measure(catclust.AutoCluster(), tall, path, page)
        yield _measure(catclust.ForwardSearch(), tall, path, page)
        yield _measure(catclust.SubspaceEnsemble(), herpes, path, page)


def _measure(model: Any, table: Any, path: Path, page: Any) -> Result:
    analysis, summary = timed(lambda: summarise(model.fit(table), table), 1)
    writing, _ = timed(lambda: catclust.write_report(model, table, path, summary=summary), 1)
    opening, _ = timed(lambda: open_report(page, path), 1)
    megabytes, response = path.stat().st_size / 1e6, max(page.evaluate(_RESPONSES))
    return Result(
        f"Report of `{type(model).__name__}`, {table.n_rows:,} x {table.n_columns:,}",
        "under 10 MB; quicker than the analysis; responds within 1 s",
        f"{megabytes:.1f} MB; {writing:.1f} s against {analysis:.1f} s; opens in {opening:.1f} s, "
        f"responds within {response:.2f} s",
        megabytes < 10 and writing < analysis and response < 1,
    )
