"""`python -m spanflow`."""

import sys

from spanflow.cli import main

sys.exit(main())
