"""Tokens, sign-ins and what each role may do. api/auth.py applies them to requests."""
