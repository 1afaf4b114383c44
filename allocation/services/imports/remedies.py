"""What the preview adds to a problem's message: where on the page to settle it."""

from allocation.tables.problems import Problem


def with_controls(problem: Problem) -> str:
    if problem.code == "no_coordinate_system":
        return f"{problem.message.removesuffix('.')} in the question about it."
    return problem.message
