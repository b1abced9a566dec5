"""The numbers that decide an alarm. A procedure's `[timers]` hold the ones that a department may change.

How sure the reader must be to make a Mayday quieter stands with each move, in `quieting`.
"""

# The reader's probabilities, from 0 to 1.
A_CALL = 0.3
"""The word once is a call unless the sentence shows otherwise, so less than even odds are enough."""
A_DOUBTFUL_CALL = 0.1
"""Less than this is a mere mention, which is shown but does not sound."""
A_PLEA = 0.5
"""With a danger named too. Higher misses pleas. Lower sounds for patients and civilians on routine channels."""
A_PLEA_IN_OTHER_WORDS = 0.93
"""With no danger named. Lower takes garbled routine traffic for a plea several times an hour."""
LIKELY = 0.5
"""For whatever makes a Mayday louder, or only says whom some words are about."""
AGAINST_AN_ANSWER = 0.7
"""Taking back an assumed answer alarms at once, while doubt only waits for the prompt."""
THE_CALLERS_WORDS = 0.7
"""Before words after a call may name its caller. A wrong name is worse than none."""
SHOWN_COMMAND = 0.8
"""That the word Command, or its holder's call sign, names the speaker and not the one who is being hailed."""
MAY_BE_COMMAND = 0.4
"""That Command speaks, where the words name nobody or a chief. The prompt makes good a mistake."""
CHIEF_MAY_BE = 0.1
"""The same for a chief, while nobody has been heard to take Command."""
MISHEARD_COMMAND = 0.85
"""That Command speaks, under a name that we do not know. It is as often a local name for dispatch."""
LEARNED_NAME = 0.8
"""Before a call sign is remembered as dispatch's."""

# Seconds.
PATCH_LAG_S = 1.5
"""Calls that begin this close together on two channels may be one call through a patch."""
PAIR_LAG_S = 1.0
"""Calls that begin this close together at two listeners are one. Saying the word three times takes longer."""
PAIR_SETTLE_S = 5.0
"""One of a pair may have the words of an answer this much later than the other, before the louder state wins."""
REPORT_WITHIN_S = 30.0
"""After an answer, what the caller says next within this time is the report that it invited."""
DOUBT_LASTS_S = 20.0
"""What is said this soon after a doubtful call may raise it to a Mayday."""
JUST_ENDED_S = 120.0
"""Talk of a Mayday that was cleared this recently is no news of another."""
LIVE_S = 300.0
"""A Mayday that nobody has spoken of for longer is not being rebroadcast."""
HOLDER_LASTS_S = 3600.0
"""Command that has been silent this long belongs to an earlier incident on the channel."""
RADIO_ROLE_LASTS_S = 4 * 3600.0
"""The next incident has another commander, and the next shift another dispatcher."""
ID_BEFORE_S, ID_AFTER_S = 1.5, 0.3
"""A radio sends its ID as it keys up or unkeys, just outside the speech."""
PRESS_RETRIES_S = 10.0
"""A radio sends one press of its button several times."""
PRESS_FOLLOWS_CALL_S = 20.0
"""Procedure has the button follow the spoken call, so a press this soon is part of it."""
TRANSCRIPT_LOST_S = 600.0
"""A call whose words have not come by now will never have them."""
INSISTENT_S, SLOW_REMINDER_S = 300.0, 60.0
"""After five minutes of alarm, more of it tells nobody anything new, so reminders come once a minute."""
WAS_STOPPED_S = 60.0
"""An alert this far overdue shows that Watchdesk was not running. That time does not make a Mayday stale."""

# How alike two heard surnames sound, from 0 to 1.
ONE_NAME = 0.72
"""From here up they are one caller's, misheard."""
TWO_NAMES = 0.5
"""Below this they are two people's."""

# Words.
LONGEST_PLEA = 20
"""For one that names no danger. Garbled routine traffic that reads like a plea runs on for longer."""
