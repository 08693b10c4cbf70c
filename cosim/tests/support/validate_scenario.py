"""Validates scenarios against a JSON Schema: validate_scenario.py SCHEMA SCENARIO..."""

import json
import re
import sys
from pathlib import Path

import jsonschema

TEXT = r'("(?:[^"\\]|\\.)*")'


def load(path: str) -> object:
    """Reads JSON with comments and trailing commas, as an editor does."""
    text = Path(path).read_text(encoding="utf-8")
    for remark in (r"//[^\n]*|/\*.*?\*/", r",(?=\s*[]}])"):
        text = re.sub(f"{TEXT}|{remark}", lambda match: match[1] or "", text, flags=re.DOTALL)
    return json.loads(text)


def main(schema_path: str, paths: list[str]) -> int:
    schema = load(schema_path)
    jsonschema.Draft7Validator.check_schema(schema)
    validator = jsonschema.Draft7Validator(schema)
    complaints = [
        f"{path}: {'.'.join(map(str, error.absolute_path))}: {error.message}"
        for path in paths
        for error in validator.iter_errors(load(path))
    ]
    print("\n".join(complaints), end="")
    return 1 if complaints else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1], sys.argv[2:]))
