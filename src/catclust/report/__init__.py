"""The HTML report: one file that needs no network."""

from catclust.report.writer import write_report

__all__ = ["write_report"]
