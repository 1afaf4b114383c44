"""Between database rows and the planning dataclasses: `loading` one way, `storing` the other."""
