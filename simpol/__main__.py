import sys

from simpol.cli import main

sys.exit(main())
