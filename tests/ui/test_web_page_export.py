"""The report leaves the window as a web page."""


def test_the_export_menu_writes_a_web_page(shop, tmp_path):
    shop.plan()
    with shop.answering(tmp_path / "report.html"):
        shop.menu("File", "Export", "Report as a web page")
    shop.until((tmp_path / "report.html").exists)
    text = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert f"<h1>{shop.document.title}</h1>" in text and '"label":"Open sites"' in text
