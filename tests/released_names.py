"""Records a release's public names, and says which of them no longer work.

To record a new release, run `python -m tests.released_names > tests/data/releases/X/names.txt`.

Each line is a module, or `module:name`. A function or class has its parameters, with `=` after those that have a
default. `module:Class.member` is a method, a property or a field.
"""

import ast
import inspect
import os
import pkgutil
from functools import cached_property, reduce
from importlib import import_module
from inspect import Parameter
from pathlib import Path

PACKAGES = ["allocation", "parking_admin"]


class _Default:
    def __repr__(self):
        return ""


def public_names():
    for package in PACKAGES:
        found = pkgutil.walk_packages(import_module(package).__path__, f"{package}.")
        for name in [package, *(each.name for each in found)]:
            if ".migrations" not in name and not name.endswith("__main__"):
                yield name
                # Django takes `Meta` and a form's fields off their class.
                yield from (line for line in _names_in(import_module(name)) if not fault_in(line))


def _names_in(module):
    for name, node in _declared(ast.parse(Path(module.__file__).read_text()).body).items():
        found = getattr(module, name)
        yield f"{module.__name__}:{name}{_parameters(found) if _is_definition(node) else ''}"
        if isinstance(node, ast.ClassDef):
            for member, inner in _declared(node.body).items():
                is_method = isinstance(inner, ast.FunctionDef) and not _is_property(found, member)
                parameters = _parameters(getattr(found, member)) if is_method else ""
                yield f"{module.__name__}:{name}.{member}{parameters}"


def _declared(body):
    """What these statements define or export, by name."""
    found = {}
    for node in body:
        if _is_definition(node):
            found[node.name] = node
        elif isinstance(node, ast.ImportFrom):
            found |= {each.name: node for each in node.names if each.asname == each.name}
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            targets = node.targets if isinstance(node, ast.Assign) else [node.target]
            names = [each.id for target in targets for each in ast.walk(target) if _is_stored(each)]
            found |= dict.fromkeys(ast.literal_eval(node.value) if names == ["__all__"] else names, node)
    return {name: node for name, node in found.items() if not name.startswith("_")}


def _is_stored(node):
    return isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)


def _is_definition(node):
    return isinstance(node, ast.FunctionDef | ast.ClassDef)


def _is_property(owner, member):
    return isinstance(inspect.getattr_static(owner, member), property | cached_property)


def _parameters(function):
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):  # an exception with no __init__ of its own, or a task
        return ""
    bare = [
        each.replace(annotation=each.empty, default=each.empty if each.default is each.empty else _Default())
        for each in parameters
    ]
    return str(inspect.Signature(bare))


def fault_in(line):
    """Why a recorded name no longer works as it did, or None."""
    path, bracket, parameters = line.partition("(")
    module, _, name = path.partition(":")
    try:
        *outer, last = [module, *filter(None, name.split("."))]
        found = import_module(module)
        if name:
            owner = reduce(getattr, outer[1:], found)
            if inspect.isclass(owner) and not bracket and _has_field(owner, last):
                return None
            found = getattr(owner, last)
    except (ImportError, AttributeError) as error:
        return str(error)
    return _refused_call(found, bracket + parameters) if bracket else None


def _has_field(owner, name):
    """A field with no default is no attribute of its class."""
    return any(name in getattr(each, "__annotations__", ()) for each in owner.__mro__)


def _refused_call(function, recorded):
    """Tries the shortest call, the longest by position and the longest by keyword."""
    old = inspect.signature(eval(f"lambda {recorded[1:-1].replace('=', '=0')}: 0")).parameters.values()
    if not callable(function):
        return "can no longer be called"
    new, renamed = inspect.signature(function), _renamed_keywords(function)
    if missing := _variadic(old) - _variadic(new.parameters.values()):
        return f"no longer takes {missing}"
    named = [each for each in old if each.kind not in _variadic(old)]
    required = [each for each in named if each.default is each.empty]
    by_position = Parameter.POSITIONAL_ONLY, Parameter.POSITIONAL_OR_KEYWORD
    for given, kinds in (required, by_position), (named, by_position), (named, [Parameter.POSITIONAL_ONLY]):
        names = {renamed.get(each.name, each.name): each for each in given}
        positional = [name for name, each in names.items() if each.kind in kinds]
        try:
            bound = new.bind(*positional, **{name: name for name in names if name not in positional})
        except TypeError as error:
            return f"{error}: it takes {_parameters(function)}"
        if any(isinstance(value, str) and value != name for name, value in bound.arguments.items()):
            return f"its parameters have changed places: it takes {_parameters(function)}"
    return None


def _variadic(parameters):
    return {each.kind for each in parameters} & {Parameter.VAR_POSITIONAL, Parameter.VAR_KEYWORD}


def _renamed_keywords(function):
    made_by = [function.__init__, function.__new__] if inspect.isclass(function) else [function]
    return {old: new for each in made_by for old, new in getattr(each, "old_keywords", {}).items()}


if __name__ == "__main__":
    import django

    os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
    django.setup()
    print(*public_names(), sep="\n")
