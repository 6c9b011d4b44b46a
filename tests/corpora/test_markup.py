"""The prose of HTML, Markdown and subtitles, paragraph by paragraph, with the line that each starts on."""

import pytest

from mbpa.corpora.formats import read_any
from mbpa.corpora.text import record_paragraphs


def read(tmp_path, name, content):
    (path := tmp_path / name).write_text(content, encoding="utf-8")
    return [(each.line, " ".join(each.text.split())) for each in read_any(path)]


def cue(start, end, *lines):
    return f"7\n{start},000 --> {end},000\n" + "\n".join(lines) + "\n\n"


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("<h1>Owls</h1>\n\n<p>They <em>hunt</em>\nmice.</p>", [(1, "Owls"), (3, "They hunt mice.")]),
        ("<nav><nav>a</nav>b</nav><p>Tea &amp; jam &bogus;</p>", [(1, "Tea & jam &bogus;")]),
        ("<p>One<br>two<br>\n<br>three</p>", [(1, "One two"), (2, "three")]),
        ("<body><nav>never closed</body>\n<p>Seen</p>", [(2, "Seen")]),
        ("<ul><li>Figs<li>Nuts</ul>", [(1, "Figs"), (1, "Nuts")]),
        ("<p>x</p>\n" * 300, [(line, "x") for line in range(1, 301)]),
    ],
    ids=range(6),
)
def test_html(tmp_path, content, expected):
    assert read(tmp_path, "a.html", content) == expected


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (
            "# Owls\n\nThey hunt\nmice.\n\n- Figs\n- Nuts\n",
            [(1, "Owls"), (3, "They hunt mice."), (6, "Figs"), (7, "Nuts")],
        ),
        ("---\ntitle: Owls\n---\nThey hunt.\n", [(4, "They hunt.")]),
        ("| a | a |\n| - | - |\n| Tea | Jam |\n", [(1, "a"), (1, "a"), (3, "Tea"), (3, "Jam")]),
        ("![alt](a.png) Tea &amp; \\*jam\\*<br>now\n", [(1, "Tea & *jam* now")]),
        ("    code\n\n<div>\n<p>Inside</p>\n</div>\n\nAfter\n", [(4, "Inside"), (7, "After")]),
    ],
    ids=range(5),
)
def test_markdown(tmp_path, content, expected):
    assert read(tmp_path, "a.md", content) == expected


def test_a_word_after_a_link_is_not_found_in_its_target(tmp_path, attacher):
    (path := tmp_path / "a.md").write_text(source := "[Owls](http://example.org/hunt) hunt.")
    (sentence,) = attacher.attach(read_any(path))
    assert sentence.offsets[1][0] == source.rindex("hunt")


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (cue("00:59:57", "00:59:58", "We sat") + cue("01:00:02", "01:00:03", "down."), [(3, "We sat down.")]),
        (
            cue("01:01:01", "01:01:02", "We sat") + cue("01:01:07", "01:01:08", "Down"),
            [(3, "We sat"), (7, "Down")],
        ),
        (
            cue("00:00:01", "00:00:02", "Sit.") + cue("00:00:02", "00:00:03", "Now."),
            [(3, "Sit."), (7, "Now.")],
        ),
        (cue("00:00:01", "00:00:02", "We...") + cue("00:00:02", "00:00:03", "sat."), [(3, "We... sat.")]),
        (cue("00:00:01", "00:00:02", "- Tea", "- {\\an8}Jam ♪"), [(3, "Tea"), (4, "Jam")]),
    ],
    ids=["run-on", "pause", "full stop", "dots", "speakers"],
)
def test_subtitles(tmp_path, content, expected):
    assert read(tmp_path, "a.srt", content) == read(tmp_path, "no-extension", content) == expected


@pytest.mark.parametrize(
    ("timing", "expected"),
    [
        ("59:57.000 --> 59:58.000", [(4, "We sat down.")]),
        ("59:50.000 --> 59:51.000", [(4, "We sat"), (7, "down.")]),
    ],
)
def test_webvtt_may_leave_the_hours_out(tmp_path, timing, expected):
    content = f"WEBVTT\n\n{timing}\nWe sat\n\n01:00:01.000 --> 01:00:02.000\ndown.\n"
    assert read(tmp_path, "a.vtt", content) == expected


def test_offsets_skip_the_dash_of_a_speaker(tmp_path, attacher):
    (path := tmp_path / "a.srt").write_text(source := cue("00:00:01", "00:00:02", "- Sit down.", ">> Why?"))
    offsets = [offset for sentence in attacher.attach(read_any(path)) for offset in sentence.offsets]
    assert [source[start:end] for start, end in offsets] == ["Sit", "down", ".", "Why", "?"]


@pytest.mark.parametrize(
    ("cell", "expected"),
    [("x < y and <b>", ["x < y and <b>"]), ("<p>Use <name></p>a\n\nb", ["Use <name>", "a", "b"])],
)
def test_a_cell_loses_only_what_is_plainly_html(cell, expected):
    assert [each.text.strip() for each in record_paragraphs(cell, "table", 2, {})] == expected
