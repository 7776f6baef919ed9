"""`python -m tastemates` is the `tastemates` command."""

from tastemates.cli import main

if __name__ == "__main__":
    main()
