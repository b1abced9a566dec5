"""The numbers that decide whom some words name."""

# How alike two words sound, from 0 to 1.
SAME_NAME = 0.9
"""Enough for a surname with little else."""
NEAR_NAME = 0.76
"""Enough for a surname when the unit is right too."""
ANY_LIKENESS = 0.55
"""Less counts for nothing."""
MARGIN = 0.12
"""The best member's lead over the next. A wrong name is worse than none."""
UNIT_TYPE = 0.74
"""For a misheard unit type. The number after it makes up for the doubt."""
CALL_SIGN = 0.85
"""For a word of a call sign that has been heard before."""

# The reader's probabilities, from 0 to 1.
MARKED = 0.5
"""That a word is part of a name or call sign."""
SURELY_MARKED = 0.9
"""The same, for an everyday word that would be the speaker's whole call sign."""
