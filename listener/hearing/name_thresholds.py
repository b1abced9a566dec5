"""The numbers that decide whom the audio names, and whether a transcript is repaired."""

WORTH_NAMING = 0.3
"""The reader's chance that the words are a caller's, from which the roster is weighed against the audio."""
SHORTEST_NAME_S = 0.7
"""With less than this beside the word, a call has no room for a name."""

# The recognizer's log probabilities, for the word.
REPAIR_MAY_COST = 6.0
"""What putting the word in may take from a transcript, for a sure hit."""

# The recognizer's log probabilities, for names. They were fitted to Whisper base.
NAME_LEAD = 4.5
"""Over the next member, to be named."""
CANDIDATE_LEAD = 2.5
"""Over the next member, to be shown first among the candidates."""
NAME_FITS = -9.0
"""Below this the surname is not in the audio, however far it leads."""
NAME_MAY_FIT = -11.0
"""The same, for a candidate."""
UNIT_FITS = -8.0
"""To tell apart namesakes of one rank."""
UNIT_MAY_FIT = -18.0
"""To tell apart namesakes whose ranks differ too."""
FITS_AT_ALL = -29.0
"""Name and unit together. Below this the audio holds no introduction, and any lead is chance."""
FITS_ALONE = -16.0
"""The same, when most of the roster was not weighed."""
STRANGER_LEAD = 5.0
"""If what was freely heard leads the best member by this, the caller is not on the roster."""
