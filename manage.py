#!/usr/bin/env python
"""Django's commands, against the same database as `smeltledger serve`."""

import sys

from smeltledger.cli import main

if __name__ == "__main__":
    sys.exit(main(["manage", *sys.argv[1:]]))
