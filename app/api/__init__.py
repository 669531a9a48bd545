"""The HTTP routes, and the translation of errors into problem documents."""
