"""Editing a campus. `changing` wraps each form's save, to notice conflicts and write the history."""
