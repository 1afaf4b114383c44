"""How django-allauth is fitted in: it checks passwords and speaks OIDC, and nobody signs up uninvited.

passwords   logging in with one
guesses     slowing guesses at a password or an API token
exchange    asking the provider who somebody is
admitting   whether that person gets in, and to which account
names       a new account's name
refusals    what the visitor and the log are told otherwise
"""

from allocation.sign_on.admitting import INVITATION, SingleSignOn
from allocation.sign_on.passwords import Accounts

__all__ = ["INVITATION", "Accounts", "SingleSignOn"]
