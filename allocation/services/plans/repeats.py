"""Making or publishing a run once, however often a script that lost the answer asks again."""

from collections.abc import Callable

from allocation import models
from allocation.services.installation.access import hashed
from allocation.services.storage.database import editing

State = models.Job.State


class KeyReusedError(Exception):
    """The key came with another request before."""


def once(campus: models.Campus, key: str, request: str, do: Callable[[], models.Run]) -> models.Run:
    """The run that `do` gave for this key, now or earlier. A run that came to nothing frees its key."""
    key, request = hashed(key), hashed(request)
    with editing(campus):
        keys = models.RequestKey.objects.filter(run__campus=campus, key=key)
        keys.filter(run__result=None, run__jobs__state__in=[State.FAILED, State.CANCELLED]).delete()
        earlier = keys.first() or models.RequestKey.objects.create(run=do(), key=key, request=request)
        if earlier.request != request:
            raise KeyReusedError
        return earlier.run
