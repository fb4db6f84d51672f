"""Reading and working a report as its reader would."""

import pandas as pd


def cells(page, selector):
    """The text of a table's body, line by line."""
    script = "lines => lines.map(line => [...line.cells].map(cell => cell.textContent.trim()))"
    return page.locator(f"{selector} tbody tr").evaluate_all(script)


def downloaded(page, button, **options):
    with page.expect_download() as download:
        page.press(button, "Enter")
    return pd.read_csv(download.value.path(), **options)


def enter(page, selector, value):
    page.fill(selector, str(value))
    page.press(selector, "Enter")


def picture(page, chart):
    return page.locator(f"{chart} canvas").evaluate("canvas => canvas.toDataURL()")


def pixel(page, chart, x, y):
    """Where the point (x, y) of the data is on a chart, going by the numbers on its axes."""
    script = """texts => texts.map(text => [
        text.getAttribute("text-anchor"), parseFloat(text.textContent),
        +text.getAttribute("x"), +text.getAttribute("y")
    ]).filter(([, value]) => !Number.isNaN(value))"""
    ticks = page.locator(f"{chart} text").evaluate_all(script)

    def place(value, marks):
        (first, start), (last, stop) = marks[0], marks[-1]
        return start + (value - first) * (stop - start) / (last - first)

    return {
        "x": place(x, [(value, across) for anchor, value, across, _ in ticks if anchor == "middle"]),
        "y": place(y, [(value, down - 4) for anchor, value, _, down in ticks if anchor == "end"]),
    }
