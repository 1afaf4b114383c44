"""A campus, and changes to it. Start with `campus`; `fields` declares each plain input once."""
