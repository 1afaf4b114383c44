"""The mathematics: frozen dataclasses in, a plan out. No Django."""
