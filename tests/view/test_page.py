import os
import shutil
import subprocess
from xml.etree import ElementTree

import pytest

from mbpa.view.arcs import svg

TEXT = "They put <script>alert(1)</script> & \x07bells on the page. She wrote a letter about taxes."


def test_the_picture_is_xml_with_every_token_and_arc(attacher):
    for sentence in attacher(TEXT):
        picture = ElementTree.fromstring(svg(sentence))
        words = [node.text for node in picture.findall("{*}text")]
        assert words[-len(sentence.tokens) :] == [
            token.replace("\x07", "\ufffd") for token in sentence.tokens
        ]
        assert len(picture.findall("{*}g")) == sum(pp.anchor is not None for pp in sentence.pps) > 0


def test_sentences_draw_themselves_in_a_notebook(attacher):
    sentences = attacher(TEXT)
    assert sentences._repr_html_() == "".join(sentence._repr_html_() for sentence in sentences)
    assert sentences._repr_html_().count("<svg") == 2


@pytest.mark.skipif(not shutil.which("chromium"), reason="chromium is not installed")
def test_the_page_in_a_browser(run, tmp_path, attacher):
    run("attach", "--text", TEXT, "-o", page := tmp_path / "page.html")
    # Only this copy has a script: it reports what the browser laid out.
    probe = """<script>
    const visible = selector => [...document.querySelectorAll(selector)].filter(e => e.checkVisibility());
    const before = visible("details p").length;
    document.querySelector("summary").click();
    const arcs = visible("g.arc").filter(arc => arc.getBBox().width > 5);
    document.title = [document.scripts.length, arcs.length, before, visible("details p").length].join(" ");
    </script>"""
    page.write_text(page.read_text(encoding="utf-8").replace("</body>", probe), encoding="utf-8")
    flags = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking"
    flags += " --disable-component-update --disable-sync --dump-dom"
    flags += " --no-sandbox" if hasattr(os, "geteuid") and os.geteuid() == 0 else ""
    browser = ["chromium", *flags.split(), f"--user-data-dir={tmp_path / 'profile'}", page.as_uri()]
    document = subprocess.run(browser, capture_output=True, text=True, timeout=120).stdout
    arcs = sum(pp.anchor is not None for sentence in attacher(TEXT) for pp in sentence.pps)
    assert f"<title>1 {arcs} 0 1</title>" in document
