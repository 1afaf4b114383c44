"""The words that call a row or a column a total. Every such pattern is made here, from the one list."""

import re

_TOTAL, _SUM = "total", "sum"
_IN_ANY_LANGUAGE = f"{_TOTAL}s?|{_SUM}|summe|gesamt|totaal|totale|totaux|合计|合計|итого"
_GRAND, _SUB = "grand", "sub"
_WHOLE = f"{_GRAND}|{_SUB}|campus|overall"
AVERAGES = ("average", "mean")
_AVERAGE = "|".join(AVERAGES)

# A row's name: surely a total's, or perhaps.
TOTAL = re.compile(
    rf"(({_WHOLE})[ -]?)?({_IN_ANY_LANGUAGE})"
    r"( (spaces|stalls|capacity|people|headcount|général|general|\(?all\b.*))? ?:?"
)
PERHAPS_TOTAL = re.compile(
    rf".*\b({_SUB}|zwischen|gesamt)?({_IN_ANY_LANGUAGE})\b.*|all (lots|buildings)|{_AVERAGE}"
)
# A quick test before TOTAL, for each row of a long log.
TOTAL_STARTS = tuple(f"{_WHOLE}|{_IN_ANY_LANGUAGE}".replace("s?", "").split("|"))
TOTAL_IN_NAME = rf"\b({_SUB}-? ?)?{_TOTAL}s?\b( for| of)?"  # what "Total for North" adds to the group's name

# The heading of a column that sums up the others: in a matrix of distances, a survey, and a log with lots across.
ACROSS_DISTANCES = f"{_TOTAL}|{_SUM}|{_AVERAGE}|avg|min|max|nearest"
ACROSS_TIMES = f"{_TOTAL}|{_AVERAGE}|avg|peak|max(imum)?|min(imum)?"
ACROSS_LOTS = f"({_GRAND} )?{_TOTAL}s?|{_SUM}|{_AVERAGE}|all lots"
