#!/usr/bin/env python
"""The same commands as `parking-admin`, from a checkout."""

from parking_admin.cli import main

if __name__ == "__main__":
    main()
