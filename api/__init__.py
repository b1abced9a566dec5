"""How people and programs reach Watchdesk: the command line and the REST API."""
