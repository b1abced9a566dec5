"""The parts of a sentence that bear on a Mayday, as patterns over a tagged line (see `tagging`)."""

import re


class Cue:
    """Recognizers scatter commas, so a cue is looked for both with and without them."""

    def __init__(self, *alternatives: str) -> None:
        self.pattern = re.compile(rf"(?<!\S)(?:{'|'.join(alternatives)})(?!\S)")

    def __call__(self, line: str) -> bool:
        return bool(self.pattern.search(line) or self.pattern.search(line.replace(" ,", "")))


_GAP = r"(?:[^.? ]+ )"
_THEM = r"(?:CALLER|NAMED)"
_TROUBLE = (
    r"trapped|lost|stuck|pinned|tangled|entangled|caught(?! (?:the|that|at|it))|hurt|injured|bleeding|burn\w+|missing"
    r"|disoriented|cut off|unconscious|unresponsive|collapsed?|fell|fallen|buried|separated|sinking|running out"
    r"|(?:out of|low on|low|no) air|not breath\w+|(?:gave|giving) way|came down|flashover|chest pains?|in trouble"
    r"|on fire"
)
_TAKEN = r"cop(?:y|ies|ied)|acknowledg\w+|receiv\w+|roger|understood|understands?"

WORD = Cue("MAYDAY", "WHOEVER")
EVERYONE = Cue("ALL")
NAMES_CALLER = Cue(_THEM)
YOUR_MAYDAY = Cue("your MAYDAY", "WHOEVER")
A_KNOWN_MAYDAY = Cue(r"(?:the|that|this|your) MAYDAY")
OTHERS_MAYDAY = Cue(
    r"MAYDAY (?:from|for|of) CREW|MAYDAY CREW(?! (?:is|s|you|go in|will|take))|CREW (?:s )?MAYDAY",
    r"CREW (?:is calling|called|has) (?:a )?MAYDAY",
)

# Calling
DISTRESS = Cue(
    _TROUBLE,
    r"(?:RANK|man|men|member|partner|guy|1|CREW|NAMED|is|s|am) down(?! to)",
    r"help (?:me|us)|(?:need|send|require)s? (?:some |immediate )?(?:help|assistance|air|a ladder|hands)",
    r"need (?:the |a )?(?:rit|ric|rick|writ|fast)",
    r"get (?:me|us) out|come get (?:me|us)|can not (?:breathe?|move|get out|find|see)|do not know where",
    r"help(?: \.)?$|(?:mask|regulator|pack|scba) (?:is |has )?(?:broke\w*|cracked|failed|quit|off)",
)
OWN_DISTRESS = Cue(
    rf"(?:i|we|my)(?! (?:copy|have you|hear|understand|have a|got a|are coming)) {_GAP}{{0,3}}?(?:{_TROUBLE})",
    r"help (?:me|us)|get (?:me|us) out|i can not (?:breathe|move|get out)|(?:i|we) need help",
)
SPEAKER_IN_TROUBLE = Cue(rf"i am (?:{_TROUBLE})|i fell|help me|get me out")
DECLARING = Cue(
    r"(?:i am|we are|CALLER is|CREW is|CALLER|CREW) declaring (?:a )?MAYDAY",
    r"(?:i am|we are) calling (?:a )?MAYDAY|(?:i|we) (?:declare|call) (?:a )?MAYDAY|this is a MAYDAY",
    r"(?:i|we) have (?:a second|another) MAYDAY",
)
PASSED_ON = Cue(r"your MAYDAY|WHOEVER|(?:is|s) calling (?:a )?MAYDAY|(?:copy|copies|heard|that) (?:the |a )?MAYDAY")
ONLY_AN_INTRODUCTION = re.compile(
    r"(?:COMMAND (?:, )?(?=this is|it s))?(?:(?:this is|it s|i am|[,.]) )*(?:[a-z]+ (?:, )?)?"
    r"(?:(?:CREW|CALLER|NAMED|RANK|on|from|of|with|in|and|here|[,.]) )+(?:[a-z]+ (?:\. )?)?"
)

# Mere talk of the word
ELSEWHEN = Cue(
    r"train(?:ing)?|drills?|class(?:es)?|course|module|polic(?:y|ies)|exam|academy|evolutions?|prop|review|video",
    r"article|seminar|refresher|scenario|practice|lecture|parade|niosh|anniversary|every (?:year|month|week)|\d+ years",
    r"MAYDAY (?:BUTTON|procedures?|protocols?|checklist|cards?|update|question|test|forms?|guidelines?|sop|sog)",
    r"(?:last|next) (?:weeks?|months?|years?|night|shift|winter|spring|summer|fall)|yesterday|tomorrow|tonight|ago",
    r"(?:mon|tues|wednes|thurs|fri|satur|sun)day|back in \d+|after action|reminder|remember (?:that|when)",
    r"(?:if|when|unless) (?:[^.? ]+ ){1,4}(?:calls?|declares?|have|get|hears?) (?:a )?MAYDAY",
    r"(?:in case of|event of|ready for|prepared for|for any) (?:a |any )?MAYDAY",
    r"MAYDAY (?:road|lane|street|drive|avenue|court|way)",
)
HAPPENING_NOW = Cue(r"WHOEVER|your MAYDAY|not a drill|cop(?:y|ies) the MAYDAY(?= [,.?]|$)")
DENIED = Cue(
    r"(?:not|never) (?:copy|hear|get|receive|have|call|declare) (?:a|any) MAYDAY|(?:no|not a) MAYDAY",
    r"negative on (?:the|a|that) MAYDAY",
    r"(?:nobody|no 1) (?:called|declared|has) (?:a )?MAYDAY",
)

# Answering
CALLS_THE_CALLER = re.compile(r"^(?:[a-z]+ |RANK ){1,3}(?:, )?calling (?:, )?(?:the |a )?MAYDAY [,.] (?!is|was|s )\w")
RECEIPT = Cue(
    rf"{_TAKEN}|10 4|104|direct|affirmative|read back|clear on|has your",
    r"(?:i|we|COMMAND) (?:s )?(?:have|has|got|hears?|heard|reads?) (?:got )?(?:you|your|the|that|it)",
    r"got you|answering|reading back|loud and clear|aware of|i am (?:here|listening|with you)",
)
RECEIPT_OF_IT = Cue(
    rf"(?:{_TAKEN}|4 on|i have|has(?= the)) (?:the |a |that |on the )?MAYDAY",
    r"MAYDAY (?:\. )?(?:is |has been )?(?:acknowledg\w+|received|copied|understood|heard)",
)
ASKS_THE_CALLER = Cue(
    r"send (?:it|your)|talk to me|tell me|give me (?:your|a lunar|a can)|identify|state your|ready for your",
    r"conditions (?:and )?actions|lunar|who what|who is this|what (?:s|is) your|where (?:are )?you|what do you",
    r"what floor|are you (?:hurt|injured|ok|okay|all right)|how much air|go ahead with your",
    r"MAYDAY go(?: ahead)?(?= [,.]|$)",
    r"your (?:location|status|situation|position|emergency|air|gauge|message)|which floor|what (?:s|is) wrong",
    r"what (?:have )?you got|what happened|where you are|(?:channel|air) is yours|you have the (?:air|channel)",
)
INVITATION = Cue(
    r"go ahead|go (?:for|with)|go(?= [,.]|$)|proceed|come in(?= [,.]|$)|say (?:again|your)|repeat (?:your|for)"
)
COMFORT = Cue(
    r"(?:help|rit|ric|rick|writ|fast|rig|crew|team) (?:is |s |are )?(?:on (?:the|its|their) way|coming|en route)",
    r"we are (?:coming|on our way)|stay (?:put|calm|where|low|on the)|hang (?:on|tight|in)|do not move",
    r"your (?:pass|light|flashlight|mask|breathing)|make some noise|keep (?:banging|talking|tapping)",
    r"(?:on the way|coming(?: in)?|crew|line) (?:to|for) you|(?:get|meet) you|get yourself out",
    r"stay (?:on this|with me)",
)
RESCUE = Cue(r"rit|ric|rick|writ|fast truck|rapid intervention|emergency (?:crew|team)")
SECOND_PERSON = Cue(r"you|your|yourself")
ROUTINE_ORDER = Cue(
    r"(?:pull|stretch|lay|charge|supply|take|vent|ventilate|stage|relieve|advance|assist|check|bring|throw|open)"
    r"(?: up| in)? (?:a|an|the|another|CREW|to|at|over)"
    r"(?! (?:deep )?breath)|report to|rehab|your (?:water|pressure|assignment is)"
)
TO_THE_CALLER = Cue(
    rf"(?:{_TAKEN}|ahead|that|okay|back|104|10 4|you|affirmative) {_THEM}(?! s\b)",
    r"(?:CALLER|NAMED|VICTIM) (?:go|talk|send your|say)",
    r"(?<=[,.?] )(?:NAMED|CALLER|VICTIM) [,.?]|(?:hang on|stay put|division \d+ to) (?:NAMED|CALLER)(?! s\b)",
)
TO_SOMEONE_IN_TROUBLE = Cue(rf"you (?:are )?{_GAP}{{0,2}}?(?:{_TROUBLE})")
ACCIDENTAL = Cue(r"accidental(?:ly)?|(?:was|by) (?:an )?accident|inadvertent\w*|false activation|by mistake")
THE_PRESS = Cue(r"BUTTON|activation|CALLER|NAMED|(?:that|it) was")

# Taking it up without answering it
ASKS_IF_HEARD = Cue(
    r"(?:did|do|can|are|have|does|is) (?:you|anyone|anybody|COMMAND) "
    r"(?:copy\w*|get|getting|hear\w*|here|read\w*|receiv\w+|catch|aware|acknowledge|have (?:the|that|it|me|CALLER))",
    r"(?<!i )(?<!we )(?:acknowledge|answer|respond to) (?:the|that|my) MAYDAY",
    r"you (?:have|got|have got|missed) (?:a )?MAYDAY|unanswered|no (?:answer|response)",
    r"(?:not|nobody|no 1) (?:s |has )?(?:been )?(?:answer\w*|heard you|acknowledg\w+)",
    r"confirm you|anybody \?|am i getting out|(?:trying to|can not) (?:reach|raise)|relay\w*|pass it on",
    r"(?:trying|contacting|calling|get|notify\w*|advis\w+) (?:the )?COMMAND|catch that MAYDAY|nothing back",
    r"(?:are|did) you (?:call|calling|declaring) (?:a )?MAYDAY",
    r"(?:was|is) (?:that|there) a MAYDAY|(?:copy|copied|hear|get) (?:the|that) MAYDAY \?",
)
REPORTS_IT = Cue(r"(?:call\w+|yell\w+|put out|heard|was|with|has) (?:a |the )?MAYDAY")
RETOLD = Cue(
    r"MAYDAY (?:(?:has|have|had|s) been|was|is) (?:declared|called|transmitted|received)",
    r"MAYDAY (?:declared|transmitted|in progress)|active MAYDAY",
)
SILENCE = Cue(
    r"emergency traffic only|radio silence|(?:hold|cease|stop) (?:all |your |the )?(?:radio )?traffic",
    r"(?:hold|clear|stay off) (?:the|this) (?:air|channel|radio)|keep (?:the|this) (?:air|channel) clear",
)
THERE_IS_ONE = Cue(
    r"(?:have|has|got|working|showing|receiving|(?:there|that) (?:is|s|was)) (?:a|an active|a second|another) "
    r"(?:RANK )?MAYDAY",
    r"MAYDAY (?:traffic )?(?:from|for) (?:CREW|CALLER|NAMED)",
    r"(?:call\w+|yell\w+|put out|heard|with) (?:a |the )?MAYDAY(?! RANK)",
)
ANOTHER = Cue(r"(?:a second|a third|another) (?:MAYDAY|RANK|member|VICTIM|WHOEVER)")

# Ending
_ENDED = (
    r"cleared|cancell?ed|terminated|ended|lifted|resolved|concluded|completed|finished|closed|mitigated|rescinded"
    r"|secured|called off|no longer|all clear|stood down|withdrawn|discontinued"
)
_WHICH = r"(?:(?:situation|operations?|event|incident|status|traffic|call|for|from|on|CALLER|NAMED|CREW|,) ){0,5}"
_IS = r"(?:is|s|are|has|have|had|been|be|can|was|now|hereby|officially|all|not)"
_THE_MAYDAY = r"MAYDAY(?! (?:channel|area|in progress|RANK s|crew s|location|frequency|talkgroup))"
ENDING = Cue(
    rf"(?<! a )MAYDAY (?:\. )?{_WHICH}(?:(?:{_IS}|[,.]) ){{0,4}}(?:{_ENDED})",
    # These words also sign off and give orders, as in "copy your Mayday, over", so they need the verb.
    rf"(?<! a )MAYDAY {_WHICH}(?:{_IS} (?:, )?){{1,4}}(?:over|clear|complete|done|through)"
    r"(?! (?:here|there|on the|to you))",
    r"(?:^|(?<=[,.] ))MAYDAY (?:over|clear|complete)(?= [,.]|$)",
    r"declar(?:e|es|ing) (?:the|this) MAYDAY (?:over|clear)",
    r"(?<!stay )(?<!keep )(?<!stand )"
    r"(?:clear|cancell?|terminat|end|lift|rescind|clos|conclud|secur|discontinu|disregard|withdraw)(?:e|s|es|ed|ing)? "
    rf"(?:(?:out|the|your|our|this|that|CALLER|NAMED|CREW|s) ){{0,4}}{_THE_MAYDAY}",
    r"(?:all clear(?: ,)? (?:on|for|from)|stand(?:ing)? down(?: from)?|call(?:ing)? off|us out of|us off|end of"
    rf"|done with|no longer (?:have|in)) (?:the |a )?(?:CALLER |NAMED )?(?:s )?{_THE_MAYDAY}",
)
LEAVE_TO_END = Cue(r"(?:clear|cancel|end|terminate|lift|disregard) (?:the |that )?MAYDAY")
UNREAL = Cue(
    r"not|never|nobody|until|till|before|once|when|if|unless|after|whether|still|negative|yet|soon"
    r"|while|(?:working|trying|going|need|ready|about) to|request\w*"
)
ASKS = Cue(r"(?:is|has|was|are|can|did|do|should|shall|may) (?:the|that|this|we|you|i)(?! will)")
ALL_CLEAR = Cue(r"all clear|emergency is (?:over|cleared|terminated)|(?:RANK|NAMED|member) (?:has been|is) rescued")
SEARCH = Cue(r"search\w*|primary|secondary")
NOTHING_BUT_ALL_CLEAR = re.compile(r"(?:(?:COMMAND|ALL|to|from|this is|we have an|all clear|[,.]) ?)+")
RESCUED = Cue(rf"(?:RANK|member|{_THEM}) (?:is |has been |s )?(?:out|removed|rescued|safe)")
BACK_TO_NORMAL = Cue(r"resume (?:normal|routine)|normal (?:radio )?traffic|radio silence is lifted")
