"""Until release 1.1, `merge` and `merge_cleaned` took each option as a keyword, and chose their own wording."""

from dataclasses import replace
from importlib import import_module
from types import ModuleType
from typing import Any


def _options(can_ask: bool, switches: dict[str, bool]) -> Any:
    with_flags = import_module("allocation.tables.load").with_flags
    with_controls = import_module("allocation.services.imports.remedies").with_controls

    def wording(problem: Any) -> Any:
        is_asked = can_ask and problem.code == "no_coordinate_system"
        return (with_controls if is_asked else with_flags)(problem)

    return import_module("allocation.tables.merge").Options(**switches, wording=wording)


def _merge(module: ModuleType) -> None:
    todays = module.merge

    def merge(
        base: Any,
        sheets: Any,
        layouts: Any,
        options: Any = None,
        *,
        asking: Any = None,
        cleaning: Any = None,
        **old: bool,
    ) -> Any:
        options = replace(options, **old) if options else _options(asking is not None, old)
        return todays(base, sheets, layouts, options, asking=asking, cleaning=cleaning)

    vars(module)["merge"] = merge


def _merge_cleaned(module: ModuleType) -> None:
    todays = module.merge_cleaned

    def merge_cleaned(
        base: Any, sheets: Any, layouts: Any, asking: Any, cleaning: Any, options: Any = None, **old: bool
    ) -> Any:
        options = replace(options, **old) if options else _options(True, old)
        return todays(base, sheets, layouts, asking, cleaning, options)

    vars(module)["merge_cleaned"] = merge_cleaned


ADAPTERS = {"tables.merge": _merge, "tables.cleaning.passes": _merge_cleaned}
