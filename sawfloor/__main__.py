"""`python -m sawfloor`."""

from sawfloor.app import main

if __name__ == "__main__":
    main()
