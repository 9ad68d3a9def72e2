"""Copying, releasing and publishing the course material. Reached through the `edulib` command."""

__all__: list[str] = []
