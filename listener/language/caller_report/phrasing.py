"""How firefighters say what is wrong, what they are doing and what they need, in the language of `phrases`."""

from listener.language.phrases import Phrase, Phrasebook


def _split(patterns: str) -> list[str]:
    return [" ".join(pattern.split()) for pattern in patterns.split(";")]


_LISTS = {
    "unable": "can|could not [seem to]; unable to; not able to; no way to",
    "limb": "leg|ankle|arm|wrist|knee|shoulder|hip|foot|hand|rib|femur|pelvis|collarbone|neck|elbow|head|back|finger",
    "gear": """mask|facepiece|regulator|SCBA|pack|airpack|lens|seal|valve|harness|BA|bypass|MMR; face piece;
        breathing apparatus; air hose|line|supply""",
    "bottle": "bottle|tank|cylinder",
    "air": "AIR|oxygen",
    "structure": """roof|ceiling|floor|wall|stair|staircase|stairway|stairwell|porch|deck|balcony|awning|chimney;
        building|truss|beam|joist|rack|shelving|shelf|mezzanine|canopy|parapet|facade|overhang|structure;
        steps|landing|garage|house|everything|thing|soffit|marquee; decking|racking|drywall|sheetrock|plaster""",
    "blaze": "fire|flame|heat",
    "pass": "PASS [device, alarm]; PAS; PAST|PATH|PAD device|alarm; personal|distress|motion alarm",
    "lamp": "LIGHT|LIGHTS|flashlight|strobe|torch|handlight|headlamp|beacon|lantern",
    "way": "way|exit|door|stairs|stairwell|egress|line|hose|hoseline|wall|crew|bearings",
    "mate": """partner|captain|lieutenant|officer|probie|probationer|rookie|buddy|guy|man|firefighter|fireman|member;
        nozzleman|engineer|driver|chauffeur|chief|sergeant|boss|brother|recruit|crewmate|teammate|pipeman;
        LT|cap|operator; nozzle|backup|irons|can man|firefighter""",
}

TROUBLES = {
    "lost": """LOST; disoriented|disorientated; (am, are, got, all, s, is, m) [all] turned around;
        <unable> find|locate <way>; no idea|clue where|which; not know|sure|tell where (i, we) am|are;
        not know|sure|tell which way; not know how to get out|back; separated from <mate>|<way>|company|team;
        got|am|are separated; (came, am, are, got) off line|hoseline; going in circles; not know way out; mixed up""",
    "missing": """missing; unaccounted; not accounted for; <unable> find|locate|raise|reach|account him|her|them|<mate>;
        <unable> account for; lost [radio, voice] contact with; lost track|sight of; lost him|her; lost 1 of <mate>;
        <mate> ... disappeared; no sign of him|her|<mate>; (did not, never, has not) come|make [it] out;
        (are, am) [1] <mate> short; short [1] <mate>; short 1""",
    "trapped": """trapped|entrapped|entrapment|pinned|stuck|wedged|buried|pin; (am, are, is, s) TRAP|TRACKED|TRAPS;
        <unable> get out; no way out; locked|boxed|blocked|sealed in; caught under|between|beneath|underneath;
        exit|egress|door|doorway|route [is, s, are] blocked|jammed; way out [is, s] blocked; on top of me|us|him|her;
        <unable> get free|loose; <unable> move ... on (me, top); stranded; no exit|egress""",
    "entangled": """entangled|entanglement|tangled|snagged|snarled|ensnared|TANGLE; hung up; caught [up] in|on;
        wrapped [up] in|around; wire|cable|wiring [is, are, all, s] around|wrapped; hooked on""",
    "injured": """injured|injury|hurt|bleeding|burned|burnt|BURNS|wounded|dislocated|fractured|sprained|impaled|
        lacerated|laceration|concussion|electrocuted|shocked|gash|gashed|scalded;
        broke|BROKEN|twist|snapped|busted|crushed|cut|shattered|smashed|tore|wrenched|cracked|sliced|rolled|hit [left,
        right, both] <limb>; blew|threw out <limb>;
        <limb> ... broke|BROKEN|busted|snapped|shattered|crushed|twisted|(blown out)|(messed up)|(cut open)|(torn up);
        <unable> feel LEGS|leg; hit|struck in|on head; blew|threw|blown <limb> out;
        <limb> ... (killing me, sticking out); losing blood""",
    "fell": """FELL|FALLEN; (took, had) [bad] FALL; (i, we, he, she) FALL|FELT through|off|into|down|in;
        WENT|GONE|dropped|crashed|BROKE|punched [right, straight] through floor|roof|skylight|deck|decking|hole|stairs;
        <mate>|I|HE|SHE WENT through; dropped [down] into; tumbled; slid|slipped off; went down shaft|hole;
        went off roof|ladder|edge""",
    "collapse": """collapse; (cave, caved) in; caved; (it, it all, everything) CAME down|in; pancaked; <structure> [is,
        has, s, have, just, partially] [just] (come down, come in on, give way, give out, let go, fall in, fall on, fall
        down, dropped, failed, went out, fall out, FELL on|in|down, GAVE, buckled)""",
    "unconscious": """unconscious|unresponsive|nonresponsive; (passed, knocked, blacked) out; out cold; fainted;
        not responding|responsive|conscious|waking; (he, she) [is, s] not moving; lost consciousness; not wake up;
        no response from him|her""",
    "equipment": """<gear> ...
        fail|malfunction|leak|crack|melt|quit|BROKE|BROKEN|busted|damaged|freeze|dead|died|ripped|
        torn|shattered|compromised|dislodged|jammed|failure|problem|trouble|issue|stopped|(free flowing)|(not working)|
        (not work)|(knocked off)|(came off)|(pulled off)|(acting up)|(cut out)|(not seal)|(stuck open)|(stuck closed);
        malfunction; equipment|apparatus failure|problem; <bottle> [is, s] leaking;
        lost|cracked|BROKE|BROKEN|melted|damaged|leaking|failed|bad|ripped <gear>; problem|trouble|wrong with <gear>""",
    "fire": """flashover|flashed|backdraft|flashing; (lit, lighting) off|up; cut off by ... <blaze>;
        <blaze> ... cut [me, us] off; <blaze> ... block|blocking|surround;
        surrounded|overrun|blocked|trapped by <blaze>; <unable> get past|through|by|around <blaze>;
        <blaze> [is, s] [all] (between us, between me, around us, around me);
        <blaze> [is, s, has, got, came] [in] behind us|me; (i am, we are, he s) on fire; burning up;
        <blaze> ... (on stairs, took stairs, has stairs, in stairwell) ... cut off; cut off ... <blaze>;
        stairs|stairway|hallway|exit [is, are, s] (on fire, burned out, burned away, burned through);
        <blaze> [is, s] (closing in, coming at us, on top of us, pushing us); rollover""",
    "medical": """chest ... pain|tight|hurt|tightness|pressure; pain|pressure|tightness in chest; heart; cardiac;
        STROKE; seizure|seizing|convulsing;
        dizzy|lightheaded|nauseous|vomiting|asthma|diabetic|overheated|overheating|woozy; heat exhaustion|stress;
        (short, shortness) of breath; <unable> catch breath; trouble|difficulty breathing;
        medical emergency|problem|issue; throwing up; (going to, gonna, about to) PASS out; (no, not have) pulse;
        face|arm ... numb; clutching|grabbing chest; allergic; blood sugar; slurring; CPR;
        (he, she, <mate>) [s, has] [just] COLLAPSED""",
}

ASSIGNMENTS = {
    "search": """primary|secondary search; search team|crew|group|assignment; searching; doing primary|secondary;
        (assign, assignment, job, task, doing, on, conducting, during, performing, were, was) [to, is, was] search;
        <unit> SEARCH; search and rescue; VES""",
    "attack": """fire|interior attack; attack line|crew|team|group; attacking; suppression; <unit> ATTACK;
        (assign, assignment, job, task, doing, on) [to, is, was] attack|extinguishment|nozzle; advancing line|hose""",
    "ventilation": """ventilation|venting|ventilating; vent group|crew|team; (cutting, opening) [up] roof; cutting vent;
        (assign, assignment, job, task, doing, on) [to, is, was] [roof, vertical] vent|ventilate""",
    "overhaul": "overhaul; mopping up; checking for extension|hotspots",
    "backup": """backup line|crew|team|hose; backing up <unit>|attack;
        (assign, assignment, job, task, doing, on, were, was, are) [to, is, was, as] backup""",
    "rescue": """(assign, assignment, job, task, doing, making, on, attempting, performing) [to, is, was] [victim]
        RESCUE; rescuing; (removing, pulling, dragging, carrying) [out] victim|occupant|civilian""",
    "salvage": "salvage",
    "utilities": "utilities|utility; (shutting, securing, killing, cutting, turning) [off, down] gas|power|electric",
}

ACTIONS = {
    "pass": """<pass> [is, s, has, was] [been] [now, already] (on, activated, active, going, sounding, screaming,
        blaring, ringing, set off, tripped, triggered, in alarm, turned on); PAST|PATH [is] activated;
        (activate, hit, set off, turn on, trigger, sound, trip, set, turn, switch on, press, pull) <pass>""",
    "staying": """stay|remain [right] (put, here, there, in place, where, still, with); sit|hang tight; not moving from;
        hold|maintain position|place; shelter in place; sheltering; hunker; wait [right] here; holding here;
        (i am, we are) staying; not going anywhere""",
    "following": """follow ... hose|hoseline|line|wall|rope|coupling|tagline; following it; FOLLOWING;
        (crawl, move, work, feel) ... along wall|hose|line; (tracing, tracking) hose|line""",
    "breaching": """breach; (bust, break, going, cut, kick, punch, smash, chop, knock, bash, GO, hack) [out, hole, way]
        through|in wall|drywall|sheetrock|plaster; (opening, making) [up, hole in] wall""",
    "window": """(at, by, near, in, toward, towards, out, out of, next to, found, reached, made it to) [second, third,
        fourth, fifth, front, rear, back, side, bedroom, open] [floor] window;
        (head, move, go, crawl, look, search, try, work, make) ... to|for|find window; bail; bailout""",
    "light": """<lamp> [is, s, are] [turned] (on, flashing, going, activated, pointed, shining);
        (turn on, switch on, SHINING, FLASHING, waving, activate, pointing, put on) <lamp>;
        (using, signal with, signaling with) <lamp>""",
    "tapping": """banging|tapping|pounding|knocking|hammering|rapping|beating; BANG|TAP|POUND on; make [lot of] noise;
        (hitting, striking) pipe|floor|wall ... tool|halligan|axe""",
    "conserving": """conserve; skip breathe|breath; (slow, control, calm, watch) [down] breathing|BREATH|BREATHS;
        breathing slow|slowly|slower|easy; save|stretch|ration <air>|what; make <air>|it last; slow breaths""",
    "freeing": """(free, cut, dig, work, pull, get, wiggle, pry) myself|ourselves|me|him|her|way loose|free|out|clear;
        free myself|ourselves|him|her|it|<limb>; untangle|disentangle|extricate; dig out; digging;
        (trying, attempting, working) to (free, cut, get loose, get free, break free, dig, lift, pry);
        cutting [at, through] wire|cable|it|them; (working, cutting, pulling) loose|free; trying to get [it] off;
        (work, trying to get) myself""",
}

RESOURCES = {
    "ric": """RIC|RIT|RIG|RICK|WRIT|RITT|RID|RIK|GRIT|RIP|RITZ|RICH [team, crew];
        FAST team|truck|crew|company|unit|engine; rapid intervention; rescue team|crew|company|group|squad;
        on deck crew|company; IRIC; RESCUE; RIGHT|RED team""",
    "air": """<air>; <bottle>; SCBA; transfill; (RIC, RIT, RICK, WRIT, FAST, rescue, air, spare, new, another) pack;
        RIC|RIT|RICK|WRIT|FAST bag; mask|facepiece|regulator; buddy breather""",
    "ladder": "ladder; aerial; bucket; STICK; 24|35|28 foot|footer",
    "hose": "hose|hoseline|handline|water|nozzle|stream; line",
    "tools": """tool|saw|cutter|halligan|irons|axe|ax|airbag|jaws|spreader|sawzall|chainsaw|cribbing|jack|snips|pliers|
        knife|crowbar|sledge|sledgehammer|maul|strut|shoring|hydraulics|hooligan; air|lift|lifting bag; pry bar;
        extrication|lifting|cutting equipment|gear; K 12; stokes|sked""",
    "medic": "medic|paramedic|EMS|ALS|BLS|ambulance|EMT|stretcher|AED|defibrillator|medical|BUS; medical help",
    "light": "<lamp>|lighting|floodlight",
    "rope": "rope|webbing|lifeline|tagline; search|tag|life|haul line",
    "help": "help|assistance|manpower|somebody|someone|HAND|HANDS",
}

CONDITIONS = {
    "zero visibility": "(zero, no) visibility|vis|viz; <unable> see [anything]; pitch black|dark; blacked out in",
    "heavy smoke": "heavy|thick|black|dense smoke; smoke ... (banked down, to floor, thick, heavy); smoky",
    "high heat": "high|heavy|extreme|intense|lot ... HEAT; getting|very|really|too HOT|hotter",
    "heavy fire": "heavy fire; fire [is] (rolling, everywhere, overhead)",
    "getting worse": "getting worse; deteriorate|worsening",
}

_OTHERS = {
    "not a trouble": """LOST [all] (water, pressure, power, comms, radio, signal, light, flashlight, helmet, glove,
        boot, tool, count, visibility, lot of); (burned, burnt) (out, away, through, off); collapse zone;
        (fire, smoke) is trapped; missing (tool, glove, helmet, step, stairs, floor, board, rung);
        (stuck, pinned) (open, closed, shut)""",
    "out of air": """out of <air>; OUTTA <air>; no [more] <air> [left];
        <bottle>|pack|<air> [is, s, has, ran, went] [run] empty|dry|gone|depleted|exhausted; empty <bottle>;
        <air> [has, is, s] [just] RAN|RUN out; AIR is|s out; out of ERROR|ERR|HAIR|HEIR; sucking mask; zero <air>""",
    "low air": """LOW [on] <air>|ERROR|ERR|HAIR;
        <air>|<bottle>|gauge [is, s] [getting, running] [real, really, very] LOW;
        (RUNNING, almost, nearly, about, about to run, gonna run, going to run) out of <air>; RUNNING LOW; LOWER alarm;
        <air> [is, s] (RUNNING out, almost gone, almost out, nearly gone); vibralert|vibra|vibralarm; short on <air>;
        <bottle> [is, s] almost|nearly|about empty; bell|whistle [is, s] ringing|going|sounding; not [have] much <air>;
        (in, into) RED; mine [is, s] almost|nearly|about empty""",
    "request": """need|send|bring|request|require|want|resource|throw|gimme|drop|lower;
        give|get|hand|PASS me|us|him|her; could|can use; GET|START|SHINE|PUT|STRETCH|RAISE|DEPLOY|ACTIVATE|CALL;
        looking|waiting|asking|calling for""",
    "plea": "HELP me|us; (please, somebody, someone) HELP; come [and] get|find me|us; GET me|us out",
    "landmark": """[front, back, rear, master] (kitchen, bedroom, bathroom, closet, hallway, stairwell, stairway,
        garage, living room, dining room, laundry room, office, lobby, landing, porch, balcony, loading dock, elevator
        shaft, crawl space, fire escape, storage room, boiler room, mezzanine); front|back|rear|side door;
        apartment|room|aisle|suite #; (top, bottom, foot) of stairs; in REAR""",
    "someone else": """mayday|DAY|calling|this ... for <mate>|him|her|another; (mayday, may day) for; on behalf of;
        not me; not for me; <mate> [is, s] DOWN; DOWN|downed|missing|unconscious <mate>; (found, located) him|her;
        <mate> [is, s] unaccounted|missing""",
    "mate": """my|our|another|1|2|A <mate>; 1|2 of MY|OUR|THE <mate>|crew|people; HE|SHE|HIS|HER; <unit> S <mate>;
        <mate> IS|S""",
}

BOOK = Phrasebook({name: _split(patterns) for name, patterns in _LISTS.items()})


def _compiled(table: dict[str, str]) -> dict[str, Phrase]:
    return {name: BOOK.compile(_split(patterns)) for name, patterns in table.items()}


PHRASES = {
    "what": _compiled(TROUBLES),
    "assignment": _compiled(ASSIGNMENTS),
    "actions": _compiled(ACTIONS),
    "needs": _compiled(RESOURCES),
    "conditions": _compiled(CONDITIONS),
}
CUES = _compiled(_OTHERS)
