"""Alerts to other places.

Journal ─▶ Routing ─▶ Outbox (SQLite) ─▶ a Courier for each route ─▶ webhook, Apprise or MQTT
"""
