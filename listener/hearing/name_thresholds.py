"""The numbers that weigh a name against the audio, and that decide whether a transcript is repaired.

`listener.language.thresholds` has the odds from which a member is named.
"""

WORTH_NAMING = 0.3
"""The reader's chance that the words are a caller's, from which the roster is weighed against the audio."""
SHORTEST_NAME_S = 0.7
"""With less than this beside the word, a call has no room for a name."""

# Members. Each costs about two steps of the decoder.
MOST_WEIGHED = 48
"""A larger roster is cut to those who sound most like the transcript."""
MOST_ON_A_FIRE = 96
"""A fire's department of up to this many is weighed whole, since whoever is left out counts as a stranger."""
CLOSE = 8
"""Those whom the transcript points to, who are the only ones weighed if it names one."""
FROM_ELSEWHERE = 4
"""Those who are weighed for sounding most like the transcript, whoever is on the fire."""
HOPEFULS = 12
"""Those whose names are scored against silence too, which is done once for each."""
FINALISTS = 4
"""Those whose unit is listened for too, when none was written."""

# Shares.
EXPECTATION = 0.8
"""Of the score that words get with no audio, to be taken off. With none, common names fit any noise."""
STRANGERS = 0.1
"""Of callers, who are not on the roster."""
MISSPELLED_RANK = 0.8
"""Of its letters, for a word to be a rank misspelled. A short form such as "Cap" has fewer, and was really said."""

# Log probabilities.
OFFSET = 1.0
"""Added once the expectation is off. Higher names more callers, and more strangers."""
PER_LETTER = 0.8
"""A rough stand-in for a surname's expectation."""
RANK_EXPECTED = -5.0
"""A rank's score where the audio says nothing for or against it."""
OTHER_RANK = -3.0
"""For a member whose rank is not the one that was written."""
RIGHT_UNIT = 6.0
"""The most that a unit counts for."""
WRONG_UNIT = -3.0
"""The least."""
OTHER_UNIT = 1.0
"""The least that is taken off for a written unit that is not theirs, however well theirs fits too."""
MISHEARD_UNIT = 3.0
"""The most that is taken off for a written unit that is nobody's, and is a member's with a digit lost."""
NAME_MAY_FIT = -2.0
"""Below this, a surname is not worth listening for its unit."""
TRANSCRIPT_AGREES = 2.0
"""For the member whom the written words name by themselves."""
CONTRADICTS = 1.5
"""If another unit, with the name that was written beside it, fits better by this, the member is not named."""
CLEARLY_WRITTEN = -1.0
"""The score of a surname that the recognizer is sure of."""
OTHER_NAME = 4.0
"""If such a surname fits better by this, the member is not named."""
REPAIR_MAY_COST = 6.0
"""What putting the trigger word in may take from a transcript, for a sure hit."""
