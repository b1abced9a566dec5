"""The web server around the routes: the app, TLS, headers, limits, and the client that commands use."""
