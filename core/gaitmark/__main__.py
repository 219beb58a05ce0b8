"""`python -m gaitmark`."""

from gaitmark.cli import main

if __name__ == "__main__":
    main()
