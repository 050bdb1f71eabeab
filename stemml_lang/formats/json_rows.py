"""JSON with a line for each object in a list, for editing by hand, `grep` and `diff`."""

import json
from collections.abc import Mapping


def as_json(data: Mapping[str, object]) -> str:
    return "{\n" + ",\n".join(f'  "{key}": {_written(one)}' for key, one in data.items()) + "\n}\n"


def _written(value: object) -> str:
    if value and isinstance(value, list) and isinstance(value[0], dict):
        return "[\n" + ",\n".join(f"    {_written(row)}" for row in value) + "\n  ]"
    return json.dumps(value, ensure_ascii=False)
