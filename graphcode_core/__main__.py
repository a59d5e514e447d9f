"""`python -m graphcode_core` is the `graphcode` command."""

from graphcode_core.cli import main

if __name__ == "__main__":
    main()
