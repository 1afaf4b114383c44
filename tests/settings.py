"""The real settings, on a throwaway data folder. `scripts/test` chooses the database."""

import atexit
import os
import shutil
import tempfile

from allocation.runtime import tune_runtime

tune_runtime()  # as the command does

_folder = tempfile.mkdtemp(prefix="parking-tests-")
atexit.register(shutil.rmtree, _folder, ignore_errors=True)
for _name in [name for name in os.environ if name.startswith("PARKING_")]:
    del os.environ[_name]
os.environ["PARKING_DATA_DIR"] = _folder
os.environ["DATABASE_URL"] = os.environ.get("TEST_DATABASE_URL", "")
# Playwright keeps an event loop running in the test's thread, which Django takes for async code.
os.environ["DJANGO_ALLOW_ASYNC_UNSAFE"] = "true"

from parking_admin.settings import *  # noqa: E402, F403
from parking_admin.settings import DATA_DIR, DATABASES  # noqa: E402

if not os.environ["DATABASE_URL"]:
    # A file, not memory, so that threads and locking behave as they do in use, and workers can share it.
    DATABASES["default"]["TEST"] = {"NAME": DATA_DIR / "test.sqlite3"}
DATABASES["default"]["CONN_MAX_AGE"] = 0
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
QUICK_JOB_SIZE = 10**9  # there is no worker, except in the tests that start one
