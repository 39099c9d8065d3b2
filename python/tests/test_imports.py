import ast
import re
from graphlib import TopologicalSorter

PACKAGE = "anyangle_mapf"


def imported_modules(source, modules):
    """The package's modules that a file imports anywhere, even in a function or under TYPE_CHECKING."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            names = [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            origin = ".".join(filter(None, [PACKAGE if node.level else None, node.module]))
            names = [f"{origin}.{alias.name}" for alias in node.names]
        else:
            continue
        for name in names:
            package, module, *_ = [*name.split("."), None]
            if package == PACKAGE:
                yield module if module in modules else "__init__"


def test_the_imports_of_the_package_form_no_circle(root):
    files = [file for file in (root / "python" / PACKAGE).iterdir() if file.suffix in (".py", ".pyi")]
    modules = {file.stem for file in files}
    graph = {file.stem: set(imported_modules(file.read_text(), modules)) for file in files}
    assert {"_native", "_instance"} <= graph["_solve"]
    # This raises a CycleError that lists the modules of a circle.
    TopologicalSorter(graph).prepare()


def test_the_imports_of_the_native_part_form_no_circle(root):
    sources = {file.stem: file.read_text() for file in (root / "python/src").glob("*.rs")}
    graph = {
        module: set(re.findall(r"\w+", " ".join(re.findall(r"crate::(\w+|{[^;]*})", text)))) & sources.keys()
        for module, text in sources.items()
    }
    assert {"errors", "problem"} <= graph["planner"]
    TopologicalSorter(graph).prepare()
