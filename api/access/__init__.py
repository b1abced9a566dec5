"""Tokens, sign-ins and what each role may do. `auth` applies them to requests."""
