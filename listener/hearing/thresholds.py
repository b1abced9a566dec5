"""The numbers that decide what was heard. `listener.config.tuning` holds the ones that a site may change."""

# Scores and chances, from 0 to 1.
WORTH_ASKING = 0.6
"""The sum of the spotter's scores in a row, from which the costlier ears are asked. Lower costs more."""
WORTH_HURRYING = 0.2
"""The chance by the first stage, from which they are asked at once, and not only when the transmission is over."""
WORTH_SLOWING = 0.2
"""The chance by every ear, from which a row that is not declared is heard again, slowed."""
CERTAIN = 0.96
"""The chance of a call, by the first stage alone, that waits for no other ear."""
NEARLY_CERTAIN = 0.9
"""The same by both stages, before the recognizer has been asked."""
NEVER_DROPPED = 0.6
"""The chance by the first stage, from which it is at least a doubtful call, whatever the other ears say."""
MAY_BE_A_PLEA = 0.2
"""The reader's chance from which a rough transcript is made again with care."""

# Seconds.
LAST_OPINION_S = 1.0
"""How long a live channel waits, as a transmission ends, for an opinion that is under way. It is then sought again."""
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
ONE_WORD_S = 0.8
"""A transmission this short has room for nothing else."""
LONE_WORD_S = 1.5
"""A transmission this short may be one Mayday of several, by someone out of breath."""
SHORTEST_SPEECH_S = 0.35
"""With less than this beside its tones, the recognizer would only invent words."""
