"""An import hook. An old path gives the very module that has moved, and a module also answers to its old names."""

import sys
from collections.abc import Callable, Mapping, Sequence
from functools import wraps
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import FunctionType, ModuleType
from typing import Any

from allocation.released import first_release, merge_keywords, today_figures
from allocation.released.moves import ELSEWHERE, MODULES, NAMES

ROOT = "allocation."
ADAPTERS = first_release.ADAPTERS | merge_keywords.ADAPTERS | today_figures.ADAPTERS
Names = Mapping[str, str]  # old: new


class ReleasedNames:
    def find_spec(self, name: str, path: Sequence[str] | None, target: Any = None) -> ModuleSpec | None:
        if not name.startswith(ROOT):
            return None
        if todays_path(name) != name:
            return ModuleSpec(name, _MovedLoader(name, ""))
        spec = PathFinder.find_spec(name, path)
        if spec and spec.origin and type(spec.loader) is SourceFileLoader:
            spec.loader = _LoaderWithOldNames(name, spec.origin)
        return spec


class _MovedLoader(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        # An import returns whatever its loader leaves in `sys.modules`.
        sys.modules[self.name] = import_module(todays_path(self.name))


class _LoaderWithOldNames(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        path = self.name.removeprefix(ROOT)
        if names := {old: new for each in _and_packages(path) for old, new in NAMES.get(each, {}).items()}:
            _add_old_names(module, names)
        if path in ELSEWHERE:
            vars(module)["__getattr__"] = _finding(self.name, ELSEWHERE[path])
        if path in ADAPTERS:
            ADAPTERS[path](module)


def todays_path(name: str) -> str:
    path = name.removeprefix(ROOT)
    old = next((each for each in _and_packages(path) if each in MODULES), None)
    return ROOT + MODULES[old] + path.removeprefix(old) if old else name


def _and_packages(path: str) -> list[str]:
    parts = path.split(".")
    return [".".join(parts[: count + 1]) for count in range(len(parts))]


def _finding(module: str, homes: Names) -> Callable[[str], Any]:
    def find(name: str) -> Any:
        if name not in homes:
            raise AttributeError(f"module {module!r} has no attribute {name!r}")
        return getattr(import_module(ROOT + homes[name]), name)

    return find


def _add_old_names(module: ModuleType, names: Names) -> None:
    members = vars(module)
    for name, member in list(members.items()):
        if (
            isinstance(member, FunctionType | type)
            and member.__module__ == module.__name__
            and name[0] != "_"
        ):
            if isinstance(member, type):
                _add_old_attributes(member, names)
            else:
                members[name] = _with_old_keywords(member, names)
    members |= {old: members[new] for old, new in names.items() if new in members and old not in members}


def _add_old_attributes(owner: type, names: Names) -> None:
    members = dict(vars(owner))
    set_on_self = members["__init__"].__code__.co_names if "__init__" in members else ()
    attributes = {*members, *members.get("__annotations__", ()), *set_on_self}
    renamed = {old: new for old, new in names.items() if new in attributes and old not in attributes}
    for name, member in members.items():
        function = getattr(member, "__func__", member) if name == "__new__" else member
        if isinstance(function, FunctionType):
            wrapped = (
                _taking(function, renamed) if name == "_replace" else _with_old_keywords(function, names)
            )
            if wrapped is not function:
                setattr(owner, name, wrapped)
    for old, new in renamed.items():
        setattr(owner, old, _OldAttribute(new))


class _OldAttribute:
    def __init__(self, new: str) -> None:
        self.new = new

    def __get__(self, instance: object, owner: type) -> Any:
        return getattr(owner, self.new, self) if instance is None else getattr(instance, self.new)

    def __set__(self, instance: object, value: object) -> None:
        setattr(instance, self.new, value)


def _with_old_keywords(function: FunctionType, names: Names) -> Callable[..., Any]:
    code = function.__code__
    taken = code.co_varnames[: code.co_argcount + code.co_kwonlyargcount]
    return _taking(function, {old: new for old, new in names.items() if new in taken and old not in taken})


def _taking(function: FunctionType, keywords: Names) -> Callable[..., Any]:
    if not keywords:
        return function

    @wraps(function)
    def call(*args: Any, **kwargs: Any) -> Any:
        for old in keywords.keys() & kwargs.keys():
            kwargs[keywords[old]] = kwargs.pop(old)
        return function(*args, **kwargs)

    vars(call)["old_keywords"] = keywords
    return call
