"""The numbers that decide what was heard. `listener.config.tuning` holds the ones that a site may change."""

# Scores and chances, from 0 to 1.
WORTH_ASKING = 0.6
"""The sum of a stage's scores in a row, from which a finished transmission is judged by every ear."""
WORTH_HURRYING = 0.2
"""The chance by the first stage, from which a busy computer asks the next ear at once, and not only at the end."""
CERTAIN = 0.96
"""The chance of a call, by the first stage alone, that waits for no other ear."""
FAINT_SHARE = 0.6
"""Of the `possible` cut, from which a call is faint: it sounds at a fire, and is only listed elsewhere."""
MAY_BE_A_PLEA = 0.2
"""The reader's chance from which routine words are heard again with care."""
BEARS_OUT_A_PLEA = 0.5
"""Its chance of a plea or a report of trouble, below which the careful ear's words dispute them."""

# Seconds.
SECOND_HOP_S = 0.79
"""Between the second stage's extra looks. Each costs as much as eight of the first stage's."""
FIRST_PAIR_S = 1.4
"""Its first look waits this long, which two Maydays take."""
OPENING_S = 3.0
"""It hears this much of every transmission, since most calls open one."""
AFTER_A_STIR_S = 1.2
"""It follows a word of the first stage for this long."""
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
