"""Prints docs/config.md, the manual's list of config keys, as `python -m wordstrata.reference`."""

from wordstrata.config.reference import reference

if __name__ == "__main__":
    print(reference(), end="")
