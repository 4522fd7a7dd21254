"""Reading users' files; preview, apply and undo."""
