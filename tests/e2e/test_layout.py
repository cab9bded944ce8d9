"""The rules of docs/architecture.md hold."""

import re

import pytest
from harness import ROOT

MANUAL = (ROOT / "docs/architecture.md").read_text()
LAYERS = {
    folder: re.findall(r"`(\w+)`", parts) for folder, parts in re.findall(r"^\| `([\w/]+)/` \| (.*) \|$", MANUAL, re.M)
}


def sources_in(folder):
    return {path: path.read_text() for path in (ROOT / folder).rglob("*") if path.suffix in (".h", ".cpp")}


@pytest.mark.parametrize(
    "folder", ["api", "change_detection", "engine", "formats", "storage", "tools/import", "tracker"]
)
def test_each_part_includes_only_those_before_it(folder):
    order = LAYERS[folder]
    for path, text in sources_in(folder).items():
        own = path.relative_to(ROOT / folder).with_suffix("").parts[0]
        assert own in order, f"docs/architecture.md lacks {folder}/{own}"
        assert set(re.findall(rf'#include "{folder}/(\w+)', text)) <= set(order[: order.index(own) + 1]), path


def test_api_reaches_the_database_only_through_the_engine():
    for path, text in sources_in("api").items():
        assert not re.search(r'"storage/|\bDatabase\b|\bStore::|\b(database|store)\(\)', text), path
