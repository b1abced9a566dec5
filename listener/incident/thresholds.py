"""The numbers that decide an alarm. A procedure's `[timers]` hold the ones that a department may change.

How sure the reader must be to make a Mayday quieter stands with each move, in `quieting`.
"""

# The reader's probabilities, from 0 to 1.
A_DOUBTFUL_CALL = 0.1
"""Less than this is a mere mention, which is shown but does not sound."""
A_DOUBTFUL_SECOND_CALL = 0.3
"""The same where the incident has or had a Mayday, so that the word is said all the time."""
A_SURE_REBROADCAST = 0.75
"""Below this, the word in a row is still put before the dispatcher."""
AN_UNTIED_ANSWER = 0.8
"""For an answer that has neither the word nor the caller's name."""
A_PLEA = 0.55
"""With a danger named too. Higher misses pleas. Lower sounds for patients and civilians on routine channels."""
A_PLEA_IN_OTHER_WORDS = 0.93
"""With no danger named. Lower takes garbled routine traffic for a plea several times an hour."""
A_MISSED_CALL = 0.6
"""That words answer or pass on a Mayday, where the incident has none."""
A_HAIL_OF_ANOTHER = 0.85
"""That words pass on a second Mayday, where the incident has one."""
UNHEARD = 0.3
"""That a caller has heard no answer."""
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
SOUNDS_LIKE_COMMAND = 0.6
"""That Command gives an order for the rescue."""
TAKES_COMMAND = 0.2
"""That some word names who holds Command, where the speaker names their own unit and sounds like Command."""
NO_ENDING = 0.25
"""That words which end a Mayday do anything else but announce it."""
LEARNED_NAME = 0.8
"""Before a call sign is remembered as dispatch's."""

# Seconds.
PATCH_LAG_S = 1.5
"""Calls that begin this close together on two channels may be one call through a patch."""
PAIR_LAG_S = 1.0
"""Calls that begin this close together at two listeners are one. Saying the word three times takes longer."""
REPORT_WITHIN_S = 30.0
"""After an answer, what the caller says next within this time is the report that it invited."""
UNTIED_WITHIN_S = 30.0
"""After a Mayday was last spoken of, for words without the word, the caller's name or Command's to take it up."""
DOUBT_LASTS_S = 20.0
"""What is said this soon after a doubtful call may raise it to a Mayday."""
HOLDER_LASTS_S = 3600.0
"""Command that has been silent this long belongs to an earlier incident on the channel."""
DISPATCH_LASTS_S = 4 * 3600.0
"""The next shift has another dispatcher."""
AFTERMATH_S = 3600.0
"""A Mayday is talked about for this long after its end."""
TAIL_S = 300.0
"""For this long after it arrives, an entry can be decided again. Recorders retry an upload within that time."""
ID_BEFORE_S, ID_AFTER_S = 1.5, 0.3
"""A radio sends its ID as it keys up or unkeys, just outside the speech."""
PRESS_RETRIES_S = 10.0
"""A radio sends one press of its button several times."""
PRESS_FOLLOWS_CALL_S = 20.0
"""Procedure has the button follow the spoken call, so a press this soon is part of it."""
INSISTENT_S, SLOW_REMINDER_S = 300.0, 60.0
"""After five minutes of alarm, more of it tells nobody anything new, so reminders come once a minute."""
DORMANT_REMINDER_S = 900.0
"""For a Mayday that would be stale, had any person seen it."""
WAS_STOPPED_S = 60.0
"""An alert this far overdue shows that Watchdesk was not running. That time does not make a Mayday stale."""

# How alike two heard surnames sound, from 0 to 1.
ONE_NAME = 0.72
"""From here up they are one caller's, misheard."""
TWO_NAMES = 0.5
"""Below this they are two people's."""

# Counts, for one incident.
MAX_TAIL = 400
"""Entries that can be decided again."""
MAX_LIVE = 200
"""Open Maydays that take part in what is heard. Older ones go on sounding."""
MAX_WEIGHED = 4
"""Of those, how many one transmission is read against."""
