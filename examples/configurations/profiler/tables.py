"""Reads CSV and xlsx files as tables of text, a row at a time."""

import codecs
import csv
import posixpath
import re
import zipfile
from xml.etree import ElementTree


def read_tables(path, wanted_sheets, warn):
    """Yields (sheet name or None, rows). Each row is (its number in the file, its cells)."""
    if zipfile.is_zipfile(path):
        yield from xlsx_tables(path, wanted_sheets, warn)
    else:
        yield None, csv_rows(path, warn)


def find_encoding(path, warn):
    with open(path, "rb") as file:
        if file.read(2) in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE):
            return "utf-16"
    try:
        with open(path, encoding="utf-8-sig") as file:
            while text := file.read(1 << 20):
                if "\0" in text:
                    raise ValueError("it is neither text nor an xlsx workbook")
    except UnicodeDecodeError:
        warn("not_utf8", "The file is not UTF-8; it was read as Windows-1252.")
        return "cp1252"
    return "utf-8-sig"


def csv_rows(path, warn):
    csv.field_size_limit(16 << 20)
    with open(path, encoding=find_encoding(path, warn), newline="") as file:
        start = [file.readline() for _ in range(20)]
        declared = re.fullmatch(r"sep=(.)\s*", start[0])  # Excel's hint.
        header = next((line for line in start if re.search(r"[,;\t|]", line)), "")
        delimiter = declared[1] if declared else max(",;\t|", key=re.sub(r'"[^"]*"', "", header).count)
        file.seek(0)
        rows = enumerate(csv.reader(file, delimiter=delimiter, skipinitialspace=delimiter != "\t"), 1)
        if declared:
            next(rows)
        yield from rows


def xlsx_tables(path, wanted_sheets, warn):
    with zipfile.ZipFile(path) as book:
        links = ElementTree.fromstring(book.read("xl/_rels/workbook.xml.rels"))
        parts = {link.get("Id"): posixpath.join("/xl", link.get("Target"))[1:] for link in links}
        sheets = {
            sheet.get("name"): parts[next(value for name, value in sheet.items() if name.endswith("}id"))]
            for sheet in ElementTree.fromstring(book.read("xl/workbook.xml")).iterfind(".//{*}sheet")
        }
        strings = []
        if "xl/sharedStrings.xml" in book.namelist():
            strings = [text_of(item) for item in ElementTree.fromstring(book.read("xl/sharedStrings.xml"))]
        for name in wanted_sheets or sheets:
            if name in sheets:
                yield name, xlsx_rows(book.open(sheets[name]), strings)
            else:
                warn("sheet_missing", f"The workbook has no sheet {name}.")


def text_of(element):
    return "".join(piece.text or "" for piece in element.iterfind(".//{*}t"))


def xlsx_rows(sheet, strings):
    for _, row in ElementTree.iterparse(sheet):
        if row.tag.endswith("}row"):
            cells = []
            for cell in row:
                column = 0
                for letter in cell.get("r", "").rstrip("0123456789"):
                    column = column * 26 + ord(letter) - ord("A") + 1
                cells += [""] * (column - 1 - len(cells))  # Empty cells are not stored.
                value = cell.findtext("{*}v") or ""
                cells.append(strings[int(value)] if cell.get("t") == "s" else value or text_of(cell))
            yield int(row.get("r", 0)), cells
            row.clear()
