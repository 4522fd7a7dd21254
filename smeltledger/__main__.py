import sys

from smeltledger.cli import main

sys.exit(main())
