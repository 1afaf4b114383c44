"""Every write to the database, one transaction each, and loading it into dataclasses."""
