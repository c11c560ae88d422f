"""`python -m bibtui`."""

from bibtui.cli import main

if __name__ == "__main__":
    main()
