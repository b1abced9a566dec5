"""What the service holds: the live desk, the record of each Mayday, kept audio and the roster in force."""
