"""An upload, from its files to Apply. Start with `importing`; `previewing` reads it and writes nothing."""
