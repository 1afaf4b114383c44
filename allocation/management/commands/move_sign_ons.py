from argparse import ArgumentParser
from typing import Any

from django.core.management.base import CommandError

from allocation.management.base import DatabaseCommand
from allocation.planning.phrases import counted
from allocation.services.installation import identities


class Command(DatabaseCommand):
    help = (
        "Carry sign-ons over to PARKING_OIDC_ISSUER after the same provider has moved there. Never use it for "
        "another provider: whoever has the same subject there would get the account."
    )

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "--from", dest="old", metavar="ISSUER", help="the earlier issuer; without it, they are listed"
        )

    def handle(self, *args: Any, old: str | None, **given: Any) -> None:
        if not (issuer := identities.current_issuer()):
            raise CommandError("Set PARKING_OIDC_ISSUER to the provider's address first.", returncode=2)
        earlier = identities.left_behind()
        listing = "".join(f"\n  {name}: {count}" for name, count in earlier.items())
        listing = f"Sign-ons at earlier issuers:{listing or ' none.'}"
        if old is None:
            self.stdout.write(listing)
            return
        if (old := identities.issuer_at(old)) not in earlier:
            raise CommandError(f"There is nothing to move from {old}. {listing}", returncode=2)
        moved, stayed = identities.move(old_issuer=old)
        self.stdout.write(f"Moved {counted(moved, 'sign-on')} to {issuer}.")
        for user in stayed:
            self.stdout.write(f"Not moved: {user}, whose sign-on there already belongs to another account.")
