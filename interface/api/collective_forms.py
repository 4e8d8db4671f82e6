"""Writes the blocking, nonblocking and persistent bodies of each collective from its one description.

A description is a function `Collective describe::NAME(...)`, with the parameters of the blocking body.
"""

import re

from c_bindings import body_parameters
from table import Function

_DESCRIPTION = re.compile(r"^Collective describe::(\w+)\(", re.MULTILINE)

# The name of each form's body, and what it does with the description.
_FORMS = {
    "{}": "collectives::run({});",
    "i{}": "request = collectives::start({}, comm);",
    "mpix_{}_init": "request = collectives::make_persistent({}, comm);",
}


def _listed(function: Function) -> str:
    return ", ".join(f"[[maybe_unused]] {kind} {name}" for kind, name in body_parameters(function))


class CollectiveForms:
    def __init__(self, functions: list[Function], sources: list[str]) -> None:
        self._functions = {function.body: function for function in functions}
        self._names = sorted(name for source in sources for name in _DESCRIPTION.findall(source))

    def bodies(self) -> set[str]:
        return {form.format(name) for name in self._names for form in _FORMS}

    def declarations(self) -> str:
        lines = ["#pragma once", '#include "interface/collectives/collective.hpp"']
        lines.append("namespace lapse::interface::describe {")
        lines += [f"collectives::Collective {n}({_listed(self._functions[n])});" for n in self._names]
        return "\n".join(lines + ["}", ""])

    def definitions(self) -> str:
        lines = [f'#include "interface/api/{header}.hpp"' for header in ("bodies", "collective_forms")]
        lines += ['#include "interface/collectives/nonblocking.hpp"', "namespace lapse::interface {"]
        for name in self._names:
            arguments = ", ".join(parameter for _, parameter in body_parameters(self._functions[name]))
            for form, statement in _FORMS.items():
                function = self._functions[form.format(name)]
                described = statement.format(f"describe::{name}({arguments})")
                lines.append(f"void mpi::{function.body}({_listed(function)}) {{ {described} }}")
        return "\n".join(lines + ["}", ""])
