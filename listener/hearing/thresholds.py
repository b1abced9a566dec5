"""The numbers that decide what was heard. `listener.config.tuning` holds the ones that a site may change."""

# Scores and chances, from 0 to 1.
WORTH_ASKING = 0.6
"""The sum of the spotter's scores in a row, from which the costlier ears are asked. Lower costs more."""
CERTAIN = 0.93
"""The chance of a call, by the first stage alone, that waits for no other ear."""
NEARLY_CERTAIN = 0.93
"""The same by both stages, before the recognizer has been asked."""
NEVER_DROPPED = 0.4
"""The chance by the first stage, from which it is at least a doubtful call, whatever the other ears say."""
MAY_BE_A_PLEA = 0.2
"""The reader's chance from which a rough transcript is made again with care."""
WORTH_NAMING = 0.3
"""The reader's chance that the words are a caller's, from which the roster is weighed against the audio."""

# Seconds.
ROW_OVER_S = 0.9
"""With no further word by then, a doubtful row is judged by every ear while its speaker goes on."""
SLOWEST_CAREFUL_LOOK_S = 0.45
"""Of processor time, for 2 s of audio. Past this, the careful ear's words would come too late for an answer."""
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
