"""The columns of a list of people that their values give away, whatever their headings."""

from collections.abc import Collection, Iterator, Mapping, Sequence

from allocation.planning.names import name_key
from allocation.tables.detect.column_values import KnownNames, are_counts, are_flags
from allocation.tables.detect.guess_choices import Found
from allocation.tables.detect.headings import says_another
from allocation.tables.detect.spellings import holds

NEARLY_ALL = 0.9
FEW = 5  # so many values may all differ by chance


def reference_columns(
    headers: Sequence[str], unused: Mapping[int, list[str]], settled: Collection[str], known: KnownNames
) -> Iterator[Found]:
    """Those that name permit types or buildings. One is sure if it is alone and nearly all its cells do."""
    for meaning, keys in ("permit_type", set(map(name_key, known.types))), ("building", known.buildings):
        shares = {
            column: sum(name_key(text) in keys for text in texts) / len(texts)
            for column, texts in unused.items()
            if meaning not in settled and not are_flags(texts) and not are_counts(texts)
        }
        columns = [column for column, share in shares.items() if share > 0.5]
        for column in columns:
            is_plain = len(columns) == 1 and not says_another(headers[column], holds("people", meaning))
            may_be_lots = meaning == "building" and known.lots.issuperset(map(name_key, unused[column]))
            yield Found(column, meaning, is_plain and not may_be_lots and shares[column] >= NEARLY_ALL)


def id_columns(unused: Mapping[int, list[str]], rows: int) -> list[int]:
    """Those with another code in nearly every row. They are only offered, since one may number the rows."""
    return [
        column
        for column, texts in unused.items()
        if len(set(texts)) > max(FEW, NEARLY_ALL * rows) and sum(map(str.isalnum, texts)) > NEARLY_ALL * rows
    ]
