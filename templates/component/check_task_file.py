"""Fails if the task file has changed since this component was generated. It needs neither
chronosgen nor, where that is absent, the task file.

With --print-path it also prints where the task file is.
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


def fingerprint(name: str, content: bytes) -> str:
    """The same as chronosgen's."""
    extension = os.path.splitext(name)[1].lower()
    kept = b""
    for line in BYTE_ORDER_MARK.sub(b"", content.replace(b"\0", b"")).splitlines():
        comment = YAML_COMMENT.match(line) if extension in (".yaml", ".yml") else None
        if comment:
            line = line[: comment.end() - 1]
        line = line.rstrip(b" \t")
        if line and (extension != ".md" or b"|" in line):
            kept += line + b"\n"
    return hashlib.sha256(kept).hexdigest()[:16]


def read_record(component: str) -> Dict[str, str]:
    try:
        with open(os.path.join(component, "task_file.txt"), encoding="utf-8", errors="surrogateescape") as record:
            return dict(re.findall(r"(?m)^([a-z]+): (.*)$", record.read()))
    except FileNotFoundError:
        return {}


def main() -> None:
    component = os.path.dirname(os.path.realpath(__file__))
    record = read_record(component)
    path = os.path.normpath(os.path.join(component, record.get("path", "")))
    if not os.path.isfile(path):
        return
    if "--print-path" in sys.argv:
        sys.stdout.buffer.write(os.fsencode(path.replace(os.sep, "/")))
    with open(path, "rb") as task_file:
        if fingerprint(path, task_file.read()) == record.get("fingerprint"):
            return
    output = os.path.normpath(os.path.join(component, record.get("output", "")))
    quote = (lambda word: f'"{word}"') if os.name == "nt" else shlex.quote
    command = " ".join(filter(None, ["chronosgen", quote(path), record.get("flags"), "-o", quote(output)]))
    sys.exit(f"chronos: {os.path.basename(path)} has changed since this firmware was generated. Run\n  {command}")


if __name__ == "__main__":
    main()
