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
TOWN = 0.75
"""For a misheard town, straight before a unit, that begins with the right sound."""
UNIT_TYPE = 0.74
"""For a misheard unit type. The number after it makes up for the doubt."""
RANK = 0.8
"""For a misheard rank."""
FIRE_NAME = 0.7
"""For the name of a fire. Two fires that share a channel are given names that sound unlike."""
CALL_SIGN = 0.85
"""For a word of a call sign that has been heard before."""

# How likely someone is to be the caller, where one who rides a unit on the fire counts for 1.
UNASSIGNED = 1 / 3
"""The most for another member of the fire's department. A list of units is often behind the fire."""
ALL_UNASSIGNED = 24
"""The most for all of those together."""
ELSEWHERE = 0.02
"""The most for anyone else, as a share of what one of those counts for."""
ALL_ELSEWHERE = 0.05
"""The most for all from elsewhere together, as a share of what the others count for together."""
PRIOR_IN_A_SCORE = 0.04
"""Turns the logarithm of these into a likeness, to put candidates in order."""

# Log odds that a member is the caller, against everyone else on the roster or off it.
NAMED = 3.0
"""Twenty to one."""
AGAINST_A_RADIO = 2.0
"""To keep the holder of the caller's radio from being named instead."""
LIKELIEST = 0.5
"""To be taken for the same caller when they are heard again."""
CANDIDATE = -1.0
"""To be shown as a candidate, and to be named if the radio ID or another speaker agrees."""
UNLISTED = -3.0
"""For a member who was not among the few that fitted a transmission best."""
RULED_OUT = -6.0
"""For a later call from that member to be a second Mayday, and not the first caller's report."""
SECOND_HEARING = 0.7
"""The share of the weaker of two hearings that is added to the stronger."""

# The reader's probabilities, from 0 to 1.
UNRELATED = 0.5
"""That words bear on no Mayday."""
MARKED = 0.5
"""That a word is part of a name or call sign."""
SURELY_MARKED = 0.9
"""The same, for an everyday word that would be the speaker's whole call sign."""
