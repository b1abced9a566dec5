"""How people and programs reach Watchdesk: the command line, the REST API and the console."""

import listener  # noqa: F401  (it keeps the old import paths of both packages working)
