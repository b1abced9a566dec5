"""What the training voices say: calls, the lone word, and things that only sound like it."""

from random import Random

# Stress, a flapped d, and the vowels of other accents.
PRONUNCIATIONS = (
    *["mˈeɪdeɪ"] * 6,
    *["mˈeɪdˈeɪ"] * 3,
    *("mˈeɪ dˈeɪ", "mˈeɪdˌeɪ", "mˌeɪdˈeɪ", "mˈeɪɾeɪ", "mˈeːdeː", "mˈɛɪdɛɪ", "mˈæɪdæɪ", "mˈeɪːdˈeɪː"),
)

_RANKS = ("Firefighter", "Captain", "Lieutenant", "Chief", "Engineer", "Probie", "This is")
_NAMES = (
    *("Adams", "Baker", "Brady", "Daly", "Davis", "Day", "Dade", "Grady", "Haley", "Jacobs", "Macy", "Mabry"),
    *("Maddox", "Madden", "May", "Mayer", "Maynard", "McDade", "Meade", "Mendez", "Moody", "Murray", "Nadeau"),
    *("O'Day", "Ortiz", "Price", "Quinn", "Ramey", "Tate", "Vega", "Wade", "Zhang", "Holiday", "Mahoney"),
)
_UNITS = ("Engine", "Ladder", "Truck", "Medic", "Rescue", "Squad", "Tower", "Battalion", "Car", "Tanker", "Unit")
_TROUBLE = (
    *("I'm trapped", "we're lost", "man down", "we need help", "I'm out of air", "the floor gave way", "I'm hit"),
    *("we're going down", "all stations", "I can't get out", "firefighter down", "get me out", "can anyone hear me"),
)
_LONE = (
    *("Go ahead with your Mayday", "I have your Mayday", "Copy Mayday", "Mayday received", "We have a Mayday"),
    *("Who called the Mayday?", "Mayday, go ahead", "Did you hear that Mayday?", "The Mayday is over"),
    *("Mayday in progress", "Cancel the Mayday", "I'm calling a Mayday", "Mayday acknowledged", "Mayday relay"),
    *("There's a Mayday on tac two", "Crew calling Mayday, say again", "Mayday traffic only", "Mayday"),
    *("That Mayday has ended", "Command copies the Mayday", "Member with a Mayday, talk to me", "Mayday firefighter"),
    *("A Mayday was called", "Your Mayday is heard", "On the Mayday, where are you?", "Mayday drill at noon"),
)
_ALIKE = (
    *("payday", "heyday", "maybe", "made it", "lady", "eighty", "eighty eight", "Monday", "Friday", "Sunday"),
    *("today", "someday", "midday", "one day", "same day", "my day", "any day", "many days", "all day", "eight days"),
    *("may delay", "may be", "may need", "may take", "may stay", "may they", "made a", "made way", "make way"),
    *("main gate", "Main Street", "mainly", "maintain", "medic", "medic eight", "medical", "media", "meter"),
    *("okay", "A A", "K K", "J A", "baby", "navy", "daily", "lately", "safety", "radio", "relay", "delay", "melee"),
    *("make it", "made eight", "they say", "say again", "stay away", "hey hey", "hey Dave", "hey there", "update"),
    *("negative", "immediately", "May eighth", "May ten", "Mary", "Mary David", "David", "Adam David", "Miami Dade"),
    *("mandate", "maiden", "major", "male eighteen", "mail day", "mayor", "mayhem", "ready", "already", "steady"),
    *("ninety", "ninety eight", "eight eight", "ten eight", "ten four", "birthday", "holiday", "weekday", "leeway"),
    *("evacuate", "urgent", "emergency", "priority", "pan pan", "break break", "help me", "stand by", "meeting"),
    *("in a day", "need aid", "first aid", "mutual aid", "a bay", "bay eight", "Amy", "Katie", "Sadie", "gateway"),
)
_NEAREST = (
    *("maybe", "maybe", "maybe", "made it", "we made it", "they made it", "payday", "lady", "eighty", "medic eight"),
    *("may delay", "made a", "Navy", "baby", "radio", "Monday", "okay", "ladder eighty", "may need", "normal day"),
    *("medic", "medic", "medic", "ready", "ready", "radio", "Monday", "eighty", "eighty eight", "ninety eight"),
    *("nineteen", "eighteen", "twenty eight", "thirty eight", "eight eight", "Friday", "today", "K A", "many"),
)
_TRAFFIC = (
    *("show me en route", "we're on scene", "available in quarters", "stage at the gate", "plate comes back clear"),
    *("white male, maybe thirty", "make entry on the A side", "lay a line from the main", "meet me at the bay"),
    *("say your location", "take the eight hundred block", "patient may need a medic", "made contact with a lady"),
    *("disregard, it's a false alarm", "we made a stop on Main", "eighteen eighty Maple", "I'll be delayed"),
    *("name and date of birth", "may I have a case number", "raise the aerial", "the basement is made safe"),
)


def call(random: Random) -> str:
    joint = random.choice((" ", " ", ", ", ", ", "! ", ". "))
    phrase = joint.join(["Mayday"] * random.choice((2, 3, 3, 3))) + random.choice("!!.,")
    rest = random.choice((_member(random), _unit(random), random.choice(_TROUBLE)))
    return random.choice((f"{phrase} {rest}!", f"{phrase} {rest}.", f"{rest}, {phrase}", phrase))


def hurried_call(random: Random) -> str:
    phrase = random.choice((" ", " ", ", ")).join(["mayday"] * random.choice((2, 3, 3))) + random.choice("!.")
    return random.choice(
        (f"{phrase} {random.choice(_RANKS)}", f"{phrase} {_unit(random)}.", f"{_unit(random)}. {phrase}")
    )


def nearest_misses(random: Random) -> str:
    return random.choice((", ", ", ", " ")).join([random.choice(_NEAREST)] * 2) + f", {random.choice(_NEAREST)}."


def lone_word(random: Random) -> str:
    sentence = random.choice(_LONE)
    return random.choice((f"{sentence}.", f"{_unit(random)}, {sentence}.", f"{sentence}, {random.choice(_ALIKE)}."))


def sound_alikes(random: Random) -> str:
    joint = random.choice((" ", ", ", ", ", "! "))
    repeated = joint.join([random.choice(_ALIKE)] * random.choice((2, 2, 3)))
    parts = [repeated, *random.sample(_ALIKE, 2)]
    random.shuffle(parts)
    return ", ".join(parts) + random.choice("!.")


def routine(random: Random) -> str:
    return f"{random.choice((_member(random), _unit(random)))}, {random.choice(_TRAFFIC)}, {random.choice(_ALIKE)}."


def _member(random: Random) -> str:
    return f"{random.choice(_RANKS)} {random.choice(_NAMES)}"


def _unit(random: Random) -> str:
    return f"{random.choice(_UNITS)} {random.choice((random.randint(1, 99), random.randint(80, 89), 8))}"
