"""Deciding: the Maydays, their deadlines and the procedure. No I/O and no clock. Start reading at `quieting`."""
