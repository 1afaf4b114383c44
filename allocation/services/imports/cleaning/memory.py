"""Answers that are remembered for a campus's next file. A preview only notes them; applying it stores them."""

import hashlib
import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from allocation import models
from allocation.planning.names import name_key
from allocation.services.storage.database import batches
from allocation.tables.cleaning.priorities import AS_THEIR_TYPE, PRIORITY
from allocation.tables.cleaning.statuses import STATUS
from allocation.tables.cleaning.unknown import ADD, KINDS, key_of
from allocation.tables.only import EVERY_ROW, ONLY
from allocation.tables.questions import NAMED, Asking

ENCODING = "encoding"


class Answer(NamedTuple):
    """`name` is that of a record in the table `among`, or of a zone, and completes `text`."""

    text: str
    among: str = ""
    name: str = ""


@dataclass
class Memory:
    answers: dict[str, Answer] = field(default_factory=dict)  # by `digest`
    learnt: dict[str, Answer | None] = field(default_factory=dict)  # None forgets

    def get(self, key: str) -> Answer | None:
        return self.answers.get(digest(key)) if self.answers else None

    def recall(self, key: str) -> str:
        answer = next(filter(None, map(self.get, _keys(key))), None)
        return answer.text + answer.name if answer else ""

    def forget(self, keys: Iterable[str]) -> None:
        for digested in (digest(each) for key in keys for each in _keys(key)):
            if self.answers.pop(digested, None):
                self.learnt[digested] = None

    def learn(self, key: str, answer: Answer) -> None:
        if self.get(key) != answer:
            self.learnt[digest(key)] = answer

    def learn_answers(self, asking: Asking) -> None:
        """Those given one by one: "all the rest" speaks only of this file."""
        for key, question in asking.questions.items():
            given = asking.answers.get(key)
            if not question.answer or not (given == question.answer or (given and key.startswith(ONLY))):
                continue
            if question.memory_key:
                self.learn(question.memory_key, Answer(question.answer))
            elif question.among and question.answer.startswith(NAMED):
                self.learn(key, Answer(NAMED, question.among, question.answer.removeprefix(NAMED)))
            elif (
                (question.among and question.answer == ADD)
                or (key.startswith(PRIORITY) and question.answer == AS_THEIR_TYPE)
                or (key.startswith(ONLY) and question.answer == EVERY_ROW)
            ):
                self.forget([key])
            elif question.among or key.startswith((ENCODING, STATUS, PRIORITY, ONLY)):
                for each in _keys(key):
                    self.learn(each, Answer(question.answer))


def _keys(key: str) -> tuple[str, ...]:
    """An encoding is asked file by file, and the next file may have another name."""
    return (key, ENCODING) if key.startswith(ENCODING) else (key,)


def digest(key: str) -> str:
    return hashlib.sha256(key.encode(errors="replace")).hexdigest()


def load_memory(campus: models.Campus) -> Memory:
    answers = {}
    columns = "key", "answer", "building__name", "permit_type__name", "lot__name", "zone"
    for key, text, building, permit_type, lot, zone in campus.remembered_answers.values_list(*columns):
        among = "buildings" if building else "permit_types" if permit_type else "lots" if lot or zone else ""
        answers[key] = Answer(text, among, building or permit_type or lot or zone)
    return Memory(answers)


def store_memory(campus: models.Campus, learnt: Mapping[str, Iterable[str] | None]) -> None:
    """Call it inside `editing`, once the import's records are stored."""
    if not learnt:
        return
    for batch in batches(learnt):
        campus.remembered_answers.filter(key__in=batch).delete()
    ids = {
        "buildings": ("building_id", dict(campus.buildings.values_list("key", "pk"))),
        "permit_types": ("permit_type_id", dict(campus.permit_types.values_list("key", "pk"))),
        "lots": ("lot_id", dict(campus.lots.values_list("key", "pk"))),
    }
    rows = []
    for key, answer in ((key, Answer(*values)) for key, values in learnt.items() if values):
        row = models.RememberedAnswer(campus=campus, key=key, answer=answer.text)
        column, by_key = ids.get(answer.among, ("", {}))
        if pk := by_key.get(name_key(answer.name)):
            setattr(row, column, pk)
        elif answer.among == "lots":
            row.zone = answer.name
        elif answer.among:
            continue
        rows.append(row)
    models.RememberedAnswer.objects.bulk_create(rows)


def rename_zone(campus: models.Campus, old: str, new: str) -> None:
    naming = campus.remembered_answers.filter(zone=old)
    if new:
        naming.update(zone=new)
    else:
        naming.delete()


def erase_from_memory(campus: models.Campus, texts: Iterable[str]) -> None:
    """A person's name, ID or address may once have strayed into a column of buildings."""
    texts = list(texts)
    keys = [digest(key_of(target, text)) for text in texts if text for target in KINDS]
    campus.remembered_answers.filter(key__in=keys).delete()
    for text in filter(None, texts):  # or have been among the values whose rows are kept
        campus.remembered_answers.filter(answer__icontains=json.dumps(text)).delete()
