"""`python -m app`, which is the `wingplan` command."""

import sys

from app.cli import main

sys.exit(main())
