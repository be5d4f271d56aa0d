import re

import pytest

from tests.docs.pages import PAGES, ROOT, prose_of, text_of


def links_of(page):
    return re.findall(r"\]\((?!https?:)([^)]+)\)", prose_of(text_of(page)))


def target_of(page, link):
    file = link.partition("#")[0]
    return ((ROOT / page).parent / file if file else ROOT / page).resolve()


def leads_somewhere(path, anchor):
    if not anchor or not path.exists():
        return path.exists()
    headings = re.findall(r"^#+ (.*)", prose_of(text_of(path)), re.M)
    return anchor in {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", [*PAGES, "NOTICE.md"])
def test_no_link_is_dead(page):
    dead = [x for x in links_of(page) if not leads_somewhere(target_of(page, x), x.partition("#")[2])]
    assert not dead


def test_the_pages_that_the_code_names_exist():
    sources = [path for folder in ("planner", "scripts") for path in (ROOT / folder).rglob("*.py")]
    named = {x for path in sources for x in re.findall(r"(docs/[\w/-]+\.md)#?([\w-]*)", text_of(path))}
    assert ("docs/api.md", "") in named
    assert not [(page, anchor) for page, anchor in named if not leads_somewhere(ROOT / page, anchor)]


def test_every_page_and_picture_is_linked():
    linked = {target_of(page, link) for page in PAGES for link in links_of(page) if link[0] != "#"}
    files = {path.resolve() for path in (ROOT / "docs").rglob("*") if path.suffix in (".md", ".png")}
    assert not files - linked
