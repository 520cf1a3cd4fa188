"""The text that differs between two faithful runs of one program: times and UUIDs."""

import re

_MONTH = r"(?:Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)"
_CLOCK = r"\d\d:\d\d:\d\d(?:[.,]\d{1,9})?"
_OFFSET = r"(?:Z|[+-]\d\d(?::?\d\d)?)"
_UUID = r"[0-9a-fA-F]{8}(?:-[0-9a-fA-F]{4}){3}-[0-9a-fA-F]{12}"
_ISO = rf"\d{{4}}-\d\d-\d\d(?:[T ](?:{_CLOCK}|\d\d:\d\d){_OFFSET}?)?"
_MAIL = rf"(?:[A-Z][a-z][a-z], )?\d\d? {_MONTH} \d{{4}} {_CLOCK}(?: (?:GMT|UTC|[+-]\d{{4}}))?"
_CTIME = rf"[A-Z][a-z][a-z] {_MONTH} [ \d]\d (?:{_CLOCK} \d{{4}}|\d{{4}} {_CLOCK}(?: GMT[+-]\d{{4}})?)"

# A time with no seconds and no date, such as 14:05, is more often an answer than a clock's reading.
VOLATILE = re.compile(rf"{_UUID}|(?<!\d)(?:{_ISO}|{_MAIL}|{_CTIME}|{_CLOCK})(?!\d)", re.ASCII)
