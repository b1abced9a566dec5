"""What to do about it: the Maydays, their deadlines and the procedure. No I/O and no clock."""
