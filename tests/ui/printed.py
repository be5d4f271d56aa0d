"""Reads a report as it is laid out."""

from planner.ui.report import report_pages


def lines_of(page):
    return [" ".join(text.text for text in strip.texts) for strip in page if strip.texts]


def report_text(project, title="Study"):
    return " ".join(line for page in report_pages(project, title) for line in lines_of(page))
