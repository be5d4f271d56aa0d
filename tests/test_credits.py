import re
from pathlib import Path

ROOT = Path(__file__).parents[1]
CITATION = re.compile(r"([A-Z][a-zà-ÿ]+)(?:'s|'| et al\.| and others)?\s+\(?((?:18|19|20)\d\d)[),;]")


def test_every_paper_that_the_code_cites_is_credited():
    credits = (ROOT / "docs/credits.md").read_text(encoding="utf-8").splitlines()
    sources = (path.read_text(encoding="utf-8") for path in (ROOT / "planner").rglob("*.py"))
    cited = {citation for source in sources for citation in CITATION.findall(source)}
    assert ("Uhl", "2010") in cited
    assert not {(name, year) for name, year in cited if not any(name in x and year in x for x in credits)}
