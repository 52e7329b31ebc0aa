"""Reads a report as a browser's parser would."""

from html.parser import HTMLParser

VOID_TAGS = {"meta"}


class ParsedPage(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.elements, self.rows, self._open, self._words = [], [], [], []
        self.feed(path.read_text(encoding="utf-8"))
        assert not self._open

    @property
    def text(self):
        return " ".join(" ".join(self._words).split())

    def count(self, tag):
        return sum(name == tag for name, _ in self.elements)

    def values_of(self, *names):
        return [found[name] for _, found in self.elements for name in names if name in found]

    def row(self, heading):
        """The other cells of the first table row whose first cell starts so."""
        return next(cells[1:] for cells in self.rows if cells[0].startswith(heading))

    def handle_starttag(self, tag, attrs):
        self.elements.append((tag, dict(attrs)))
        if tag not in VOID_TAGS:
            self._open.append(tag)
        if tag == "tr":
            self.rows.append([])
        if tag in ("th", "td"):
            self.rows[-1].append("")

    def handle_endtag(self, tag):
        assert self._open.pop() == tag

    def handle_data(self, data):
        if "style" not in self._open:
            self._words.append(data)
        if {"th", "td"} & set(self._open):
            self.rows[-1][-1] += " ".join(data.split())

    def assert_self_contained(self):
        ids = self.values_of("id")
        assert len(ids) == len(set(ids))
        links = self.values_of("href", "xlink:href", "src")
        clips = [clip[len("url(") : -1] for clip in self.values_of("clip-path")]
        assert set(links + clips) <= {f"#{name}" for name in ids}
        assert not any(map(self.count, ["script", "link", "iframe", "img"]))
        assert len(self.values_of("aria-label")) == self.count("svg")
