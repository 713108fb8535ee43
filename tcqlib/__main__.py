"""`python -m tcqlib` is the `tcq` command."""

from tcqlib.cli import main

raise SystemExit(main())
