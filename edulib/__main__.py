"""`python -m edulib`, for machines where the `edulib` script is not on the PATH."""

from edulib.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
