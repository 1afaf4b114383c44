"""Slowing guesses at a password or a token. The counts are kept in the web process."""

import hashlib
import threading
import time

from django.core.cache import cache

GUESSES, REMEMBERED_SECONDS = 5, 300
_counting = threading.Lock()


class Guesses:
    """The recent wrong ones at one secret."""

    def __init__(self, name: str) -> None:
        self.key, self.now = f"guesses:{hashlib.sha256(name.encode()).hexdigest()}", time.time()

    @property
    def are_used_up(self) -> bool:
        return len(self._recent()) >= GUESSES

    def take(self) -> bool:
        """Counts one, unless none is left."""
        with _counting:
            if self.are_used_up:
                return False
            cache.set(self.key, [*self._recent(), self.now], REMEMBERED_SECONDS)
            return True

    def give_back(self) -> None:
        with _counting:
            cache.set(self.key, [then for then in self._recent() if then != self.now], REMEMBERED_SECONDS)

    def _recent(self) -> list[float]:
        return [then for then in cache.get(self.key, []) if self.now - then < REMEMBERED_SECONDS]
