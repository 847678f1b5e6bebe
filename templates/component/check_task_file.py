"""Fails if the task file has changed since this component was generated, or if generating has not
finished. It needs neither chronosgen nor, where that is absent, the task file.
"""

import hashlib
import os
import re
import shlex
import sys
from typing import Dict

# A # that begins a line or follows a blank, outside quotes.
YAML_COMMENT = re.compile(rb"""^((?:"[^"]*"|'[^']*'|[^"'])*?[ \t])??#""")
BYTE_ORDER_MARK = re.compile(rb"\A(?:\xef\xbb\xbf|\xff\xfe|\xfe\xff)")
C_ESCAPE = re.compile(rb"\\(?:([0-7]{3})|(.))")


def fingerprint(name: str, content: bytes) -> str:
    """The same as chronosgen's."""
    is_yaml, is_markdown = name.lower().endswith((".yaml", ".yml")), name.lower().endswith(".md")
    kept = b""
    for line in BYTE_ORDER_MARK.sub(b"", content.replace(b"\0", b"")).splitlines():
        comment = YAML_COMMENT.match(line) if is_yaml else None
        if comment:
            line = line[: comment.end() - 1]
        line = line.rstrip(b" \t")
        if line and (not is_markdown or b"|" in line):
            kept += line + b"\n"
    return hashlib.sha256(kept).hexdigest()[:16]


def unquote(value: bytes) -> bytes:
    """A value that is not plain text is a C string."""
    if not value.startswith(b'"'):
        return value
    return C_ESCAPE.sub(lambda match: bytes([int(match[1], 8)]) if match[1] else match[2], value[1:-1])


def read_record(component: str) -> Dict[str, str]:
    try:
        with open(os.path.join(component, "task_file.txt"), "rb") as record:
            lines = re.findall(rb"(?m)^([a-z]+): ([^\r\n]*)", record.read())
    except FileNotFoundError:
        return {}
    return {key.decode(): os.fsdecode(unquote(value)) for key, value in lines}


def main() -> None:
    component = os.path.realpath(os.path.dirname(__file__))
    if os.path.exists(os.path.join(component, "chronosgen.journal")):
        sys.exit(f"chronos: chronosgen has not finished writing {component}. If it was interrupted, run it again.")
    record = read_record(component)
    path = os.path.normpath(os.path.join(component, record.get("path", "")))
    if not os.path.isfile(path):
        return
    with open(path, "rb") as task_file:
        if fingerprint(path, task_file.read()) == record.get("fingerprint"):
            return
    output = os.path.normpath(os.path.join(component, record.get("output", "")))
    quote = (lambda word: f'"{word}"') if os.name == "nt" else shlex.quote
    command = " ".join(filter(None, ["chronosgen", quote(path), record.get("flags"), "-o", quote(output)]))
    sys.exit(f"chronos: {os.path.basename(path)} has changed since this firmware was generated. Run\n  {command}")


if __name__ == "__main__":
    main()
