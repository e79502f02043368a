"""Keep a student's variables and the tests' variables out of each other's way."""

import ast
import builtins
import re
from collections.abc import Iterator
from contextlib import contextmanager
from types import ModuleType
from typing import Any

from ..authoring.release import bindings, hidden_lines


class Names(ast.NodeTransformer):
    """The variables of a notebook that is being graded."""

    def __init__(self, variables: dict[str, Any], package: ModuleType) -> None:
        self.variables = variables
        self.libraries = {"ec": package}
        self.from_tests: dict[str, Any] = {}

    def note_libraries(self) -> None:
        """Remember the first module that each name has stood for."""
        found = {name: x for name, x in self.variables.items() if isinstance(x, ModuleType)}
        self.libraries = found | self.libraries

    @contextmanager
    def testing(self, source: str) -> Iterator[None]:
        """Run a test. A student cannot see its hidden part, so that must overwrite nothing."""
        self._give_back(source)
        before = dict(self.variables)
        yield
        for name in _hidden_only(source):
            if name in before and before[name] is not self.from_tests.get(name, self):
                self.variables[name] = before[name]
            else:
                self.from_tests[name] = self.variables.get(name)

    def visit_Name(self, node: ast.Name) -> ast.expr:
        """Have a test call Python's own ``sum``, where the student has imported another."""
        value = self.variables.get(node.id)
        is_imported = callable(value) and getattr(value, "__module__", "") != "__main__"
        if is_imported and isinstance(node.ctx, ast.Load) and hasattr(builtins, node.id):
            own = ast.Attribute(ast.Name("__builtin__", ast.Load()), node.id, ast.Load())
            return ast.fix_missing_locations(ast.copy_location(own, node))
        return node

    def _give_back(self, test: str) -> None:
        """Restore what a test needs and an answer has overwritten, as by ``sp = 0.5``."""
        for name in re.findall(r"(?<![\w.])(\w+)\.\w", test):
            if name in self.libraries and f'"{name}"' not in test:  # unless it names an answer
                self.variables[name] = self.libraries[name]
        for name in re.findall(r"(?<![\w.])(\w+)\(", test):
            if hasattr(builtins, name) and not callable(self.variables.get(name, print)):
                del self.variables[name]


def _hidden_only(source: str) -> set[str]:
    """Return the names that a test binds in its hidden parts, and nowhere else."""
    hidden, bound = hidden_lines(source), bindings(source.lstrip("\n"))
    return {name for _, name in bound} - {name for line, name in bound if line not in hidden}
