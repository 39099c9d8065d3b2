import doctest
import re
from importlib.metadata import files, version

import anyangle_mapf as mapf


def test_the_examples_of_the_manual_run(root):
    blocks = re.findall(r"```pycon\n(.*?)```", (root / "docs/python.md").read_text(), re.DOTALL)
    examples = doctest.DocTestParser().get_doctest("\n".join(blocks), {}, "python.md", None, 0)
    failed, attempted = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(examples)
    assert attempted
    assert not failed


def test_the_example_of_the_package_runs():
    failed, attempted = doctest.testmod(mapf)
    assert attempted
    assert not failed


def test_the_manual_names_everything_public(root):
    manual = (root / "docs/python.md").read_text()
    names = [*mapf.__all__, *mapf.Options.__annotations__]
    assert [name for name in names if not re.search(rf"[`.]{name}\b", manual)] == []


def test_the_wheel_has_its_licences_types_and_the_version_of_the_crate(root):
    shipped = {file.name: file for file in files("anyangle-mapf")}
    assert {"py.typed", "_native.pyi"} <= shipped.keys()
    for licence in ("LICENSE-MIT", "LICENSE-APACHE"):
        assert shipped[licence].read_text() == (root / licence).read_text()
    assert mapf.__version__ == version("anyangle-mapf")
    assert f'\nversion = "{mapf.__version__}"' in (root / "Cargo.toml").read_text()
