"""What a move that makes a Mayday quieter can rest on."""

from enum import StrEnum


class Evidence(StrEnum):
    SAID_SO = "said_so"
    CALL_SIGN = "call_sign"
    RADIO_ID = "radio_id"
    OPERATOR = "operator"
    DIRECTS_RESCUE = "directs_rescue"
    UNNAMED_SPEAKER = "unnamed_speaker"
    CHIEF = "chief"
    OTHER_RADIO = "other_radio"
    UNCLEAR_WORDS = "unclear_words"
    OWN_CALL = "own_call"
    RETOLD = "retold"
    ONE_CALLER = "one_caller"
    INVITED = "invited"
    SILENCE = "silence"
    PARTNER = "partner"
    """No longer given, but stored Maydays have it."""

    @property
    def sentence(self) -> str:
        return _SENTENCES[self]


_SENTENCES = {
    Evidence.SAID_SO: "The speaker said that they were Command.",
    Evidence.CALL_SIGN: "The speaker used the call sign that holds Command.",
    Evidence.RADIO_ID: "It came from Command's radio.",
    Evidence.OPERATOR: "An operator said so.",
    Evidence.DIRECTS_RESCUE: "After the answer, a speaker who sounds like Command has given orders for the rescue.",
    Evidence.UNNAMED_SPEAKER: "The speaker did not say who they were.",
    Evidence.CHIEF: "A chief spoke, but nobody has been heard to take Command.",
    Evidence.OTHER_RADIO: "The words said Command, but the radio is someone else's.",
    Evidence.UNCLEAR_WORDS: "It sounded like Command, but the words leave some doubt.",
    Evidence.OWN_CALL: "Command seems to have declared it, for someone else.",
    Evidence.RETOLD: "It retold a live Mayday, with no new unit, name or trouble.",
    Evidence.ONE_CALLER: "Both calls proved to be one caller's.",
    Evidence.INVITED: "It was the report that the caller had been asked for.",
    Evidence.SILENCE: "Nobody has spoken of it or touched it for a long time.",
    Evidence.PARTNER: "The partner listener heard that, and only it heard the call.",
}

SHOWN_COMMAND = frozenset((Evidence.SAID_SO, Evidence.CALL_SIGN, Evidence.RADIO_ID))
MAY_BE_COMMAND = frozenset((Evidence.UNNAMED_SPEAKER, Evidence.CHIEF, Evidence.OTHER_RADIO, Evidence.UNCLEAR_WORDS))
