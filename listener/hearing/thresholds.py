"""The numbers that decide what was heard. `listener.config.tuning` holds the ones that a site may change."""

# The spotter's scores, from 0 to 1.
ONE_GOOD_WORD = 0.85
"""With no word this good, the recognizer is not asked: led by its prompt, it would agree with a pair of beeps."""
BEYOND_DOUBT = 0.98
"""A row this strong needs no second opinion, which loud noise would not give."""
UNMISTAKABLE = 0.99
"""A lone word this strong stands though the sentence does not bear it out."""

# Seconds.
IN_A_ROW_S = 1.7
"""The longest time from one "Mayday" to the next."""
WHOLE_WORD_S = 0.2
"""After a word's peak. Until then the spotter cannot hear how it ends."""
SHORTEST_S = 0.2
"""Less is a click, or a microphone keyed and let go."""
LONE_WORD_S = 1.5
"""A transmission this short may be one Mayday of several, by someone out of breath."""
SHORTEST_SPEECH_S = 0.35
"""With less than this beside its tones, the recognizer would only invent words."""
SHORTEST_NAME_S = 0.7
"""With less than this beside the word, a call has no room for a name."""

# The recognizer's log probabilities, for the word.
CALL_FITS = -3.0
"""Real traffic that fools the spotter scores -4 or less."""
CALL_LEAD = 2.0
"""Over or under its near misses, before the second opinion overrules the spotter."""
REPAIR_MAY_COST = 6.0
"""What putting the word in may take from a transcript, for a sure hit."""
LEAD_BY_HITS = (3.0, 0.0, -3.0)
"""What a written pair must have over its near misses, with 0, 1 or more of the spotter's hits."""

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
