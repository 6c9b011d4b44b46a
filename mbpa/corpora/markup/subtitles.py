"""SRT and WebVTT. A sentence may run over several cues."""

import re
from collections.abc import Iterable, Iterator

from mbpa.corpora.markup.html import ProseParser
from mbpa.corpora.markup.prose import Prose
from mbpa.sentence import Paragraph

_TIME = r"(?:(\d+):)?(\d+):(\d+)[.,]\d+"
TIMING = re.compile(rf"\s*{_TIME}\s*-->\s*{_TIME}")
# Styles, times within a cue, and the dash or arrows of a new speaker.
_NOT_SPOKEN = re.compile(r"\{\\[^}]*\}|<[\d:.]+>|♪")
_NEW_SPEAKER = re.compile(r"(<\w>)?\s*([-–]|>>|&gt;&gt;)(?![-\d])|(?=<v[ .])")
_FINAL = re.compile(r"([.!?\]][\"'”’)]*)(</\w+>)*\s*$")
_LONGEST_PAUSE = 4  # seconds


def read(lines: Iterable[str], source: str) -> Iterator[Paragraph]:
    prose, start, in_cue, last_end, is_finished = Prose(source), 0, False, 0, False
    for number, line in enumerate(lines, 1):
        if timing := TIMING.match(line):
            hours, minutes, seconds, *until = (int(part or 0) for part in timing.groups())
            if is_finished or 3600 * hours + 60 * minutes + seconds - last_end > _LONGEST_PAUSE:
                prose.end_paragraph()
            in_cue, last_end = True, 3600 * until[0] + 60 * until[1] + until[2]
        elif not line.strip():
            in_cue = False
        elif in_cue:
            spoken = _NOT_SPOKEN.sub(
                lambda found: f"<i{' ' * (len(found[0]) - 3)}>" if found[0][1:] else " ", line
            )
            skipped = 0
            if speaker := _NEW_SPEAKER.match(spoken):
                prose.end_paragraph()
                skipped = speaker.end()
            (parser := ProseParser(prose, start + skipped, number)).feed(
                re.sub(r"(?<=<[cv])\.", " ", spoken[skipped:])
            )
            parser.close()
            prose.add(" ", start + len(line), number)
            is_finished = bool(_FINAL.search(spoken)) and not spoken.rstrip().endswith("...")
        start += len(line)
        yield from prose.taken()
    prose.end_paragraph()
    yield from prose.taken()
