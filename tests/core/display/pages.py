"""Reads a web page back."""

from html.parser import HTMLParser


class Page(HTMLParser):
    """`shown` is the text that a reader sees before opening anything. `rows` are of any table."""

    def __init__(self, html):
        super().__init__()
        self.tags, self.links, self.texts, self.rows = [], [], [], []
        self.shown, self._open = "", []
        self.feed(html)
        self.shown = " ".join(self.shown.split())

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]
        if tag == "tr":
            self.rows.append([])
        elif tag in ("td", "th"):
            self.rows[-1].append("")
        if tag not in ("meta", "img", "br"):
            self._open.append(tag)

    def handle_endtag(self, tag):
        assert self._open.pop() == tag
        self.shown += " " * (tag not in ("b", "i", "span"))

    def handle_data(self, data):
        self.texts.append(data)
        if {"td", "th"} & set(self._open):
            self.rows[-1][-1] += data
        if not {"head", "details", "svg"} & set(self._open):
            self.shown += data
