"""Change cells of an XER file, and leave every other byte as it is."""

from dataclasses import dataclass, field

from tcqlib.io.encoding import encoding_of
from tcqlib.io.planners.formats import lossless_codec


@dataclass
class Line:
    """The first cell says what it is: %T a table, %F its fields, %R a row, and %E the end."""

    cells: list[str]
    ending: str = ""  # the carriage return of a Windows line


@dataclass
class Table:
    fields: Line
    rows: list["Row"] = field(default_factory=list)


@dataclass
class Row:
    table: Table
    line: Line

    def get(self, name: str) -> str:
        """The cell of a field, which is empty if the table lacks it."""
        names, cells = self.table.fields.cells, self.line.cells
        return cells[names.index(name)] if name in names[: len(cells)] else ""

    def set(self, name: str, value: str) -> None:
        """Write a cell, and add its field if the table lacks it."""
        names = self.table.fields.cells
        if name not in names:
            names.append(name)
            for row in self.table.rows:
                row.pad(len(names))
        self.pad(names.index(name) + 1)
        self.line.cells[names.index(name)] = value

    def pad(self, length: int) -> None:
        self.line.cells += [""] * (length - len(self.line.cells))


class XerText:
    """`encoding` is the file's, if the user has named it."""

    def __init__(self, content: bytes, encoding: str | None) -> None:
        self.codec, self.encoding = lossless_codec(content), encoding_of(content, encoding)
        self.lines: list[Line] = []
        self.tables: dict[str, Table] = {}
        name = ""
        for text in content.decode(self.codec).split("\n"):
            bare = text.removesuffix("\r")
            self.lines.append(line := Line(bare.split("\t"), text[len(bare) :]))
            kind, *cells = line.cells
            if kind == "%T" and cells:
                name = cells[0].strip().upper()
            elif kind == "%F":
                self.tables[name] = Table(line)
            elif kind == "%R" and name in self.tables:
                self.tables[name].rows.append(Row(self.tables[name], line))

    def rows(self, name: str) -> list[Row]:
        """Those of a table, or none if the file lacks it."""
        return self.tables[name].rows if name in self.tables else []

    def add_row(self, name: str, cells: dict[str, str]) -> None:
        """At the end of a table, which is added at the end of the file if it is new."""
        ending = self.lines[0].ending
        if name not in self.tables:
            ends = [k for k, line in enumerate(self.lines) if line.cells[0] in ("%E", "")]
            place = next((k for k in ends if self.lines[k].cells[0]), None)
            if place is None:
                place = len(self.lines) - 1 if self.lines[-1].cells == [""] else len(self.lines)
            self.tables[name] = Table(Line(["%F", *cells], ending))
            self.lines[place:place] = [Line(["%T", name], ending), self.tables[name].fields]
        table = self.tables[name]
        last = table.rows[-1].line if table.rows else table.fields
        place = next(k for k in reversed(range(len(self.lines))) if self.lines[k] is last)
        row = Row(table, Line(["%R"], ending))
        row.pad(len(table.fields.cells))
        self.lines.insert(place + 1, row.line)
        table.rows.append(row)
        for field_name, value in cells.items():
            row.set(field_name, self._in_its_encoding(" ".join(value.split())))

    def _in_its_encoding(self, text: str) -> str:
        if self.codec != "latin-1":
            return text
        codec = "utf-8" if self.encoding.lower().endswith("sig") else self.encoding
        return text.encode(codec, errors="backslashreplace").decode(self.codec)

    def content(self) -> bytes:
        """The file, with the changes."""
        text = "\n".join("\t".join(line.cells) + line.ending for line in self.lines)
        return text.encode(self.codec)
