"""The YAML of a station's settings, as text values that know their line."""

from collections.abc import Collection
from pathlib import Path
from typing import Any

import yaml

from glme.errors import InputError
from glme.records.encoding import decode
from glme.records.record import Log

MOST_BYTES = 100_000
_YAML_BLANKS = ("", "~", "null", "Null", "NULL")


def read_settings(file: Path, known: Collection[str]) -> tuple[dict[str, Any], dict[str, str]]:
    """The file's values, and the place of each key. A `known` key with no value is left out.

    Every value stays text until its field says otherwise. YAML's own guesses would make the
    station 01234567 an octal number, and the title No a truth value.
    """
    values: dict[str, Any] = {}
    places: dict[str, str] = {}
    for key, (line, node) in _pairs(_parse(file), file).items():
        places[key] = f"{file}, line {line}, {key}"
        if isinstance(node, yaml.MappingNode):
            values[key] = {
                name: _text(item, file) for name, (_, item) in _pairs(node, file).items()
            }
        elif isinstance(node, yaml.SequenceNode):
            values[key] = [_text(item, file) for item in node.value]
        elif key not in known or not _is_blank(node):
            values[key] = node.value
    return values, places


def _is_blank(node: Any) -> bool:
    return node.value in _YAML_BLANKS and not node.style


def _parse(file: Path) -> yaml.Node:
    text = _text_of(file).replace("\N{NO-BREAK SPACE}", " ").expandtabs(2)
    try:
        return yaml.compose(text, yaml.BaseLoader) or yaml.MappingNode("", [])
    except yaml.MarkedYAMLError as fault:
        mark = fault.context_mark or fault.problem_mark
        raise InputError(
            f"{file}, line {mark.line + 1 if mark else 1}: this is not YAML ({fault.problem}). "
            'Write `key: value` lines, and put text that holds punctuation in "double quotes".'
        ) from None
    except (yaml.YAMLError, RecursionError):
        raise InputError(f"{file}: this is not YAML. Save it as plain text, in UTF-8.") from None


def _text_of(file: Path) -> str:
    if not file.is_file() or file.stat().st_size > MOST_BYTES:
        raise InputError(f"{file}: settings are a text file of at most {MOST_BYTES:,} bytes.")
    log = Log()
    try:
        text = decode(file.read_bytes(), None, log)
    except OSError as fault:
        raise InputError(f"{file}: {fault.strerror}. Make the file readable.") from None
    except InputError:
        raise InputError(f"{file}: this is not YAML. Save it as plain text, in UTF-8.") from None
    # So few words cannot tell a code page, and a wrong one would garble the title or the unit.
    if log.notes:
        raise InputError(f"{file}: the text is not Unicode. Save it as UTF-8.")
    return text


def _pairs(node: yaml.Node, file: Path) -> dict[str, tuple[int, yaml.Node]]:
    if not isinstance(node, yaml.MappingNode):
        raise InputError(
            f"{file}, line {node.start_mark.line + 1}: settings are `key: value` lines, with a "
            "space after the colon."
        )
    pairs = {}
    for key_node, value in node.value:
        key, line = _text(key_node, file), key_node.start_mark.line + 1
        if key in pairs:
            raise InputError(f"{file}, line {line}: {key} is given twice. Keep one.")
        pairs[key] = (line, value)
    return pairs


def _text(node: yaml.Node, file: Path) -> str:
    if not isinstance(node, yaml.ScalarNode):
        raise InputError(
            f"{file}, line {node.start_mark.line + 1}: a single value belongs here, not a list or "
            'more keys. If it is text, put it in "double quotes".'
        )
    return str(node.value)
