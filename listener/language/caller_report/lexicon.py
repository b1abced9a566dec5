"""Which words cannot be surnames. A recognizer may write no capitals, so a name is known by what it is not."""

from listener.language.caller_report.phrasing import BOOK
from listener.language.utterance import ORDINALS, stems, word_set

_NEVER = frozenset(ORDINALS) | word_set(
    """a about above across actions actually after again ahead air all almost along alpha already also am an and another
    any anybody anyone anything are around as assignment at attic away back basement battalion be because been before
    behind being below between both bravo but by can captain charlie chief command conditions copy correction could
    delta did dispatch division do does done down downstairs each either else emergency ems engine even ever every
    everybody everyone everything fell firefighter floor for from get go going gonna got had has have he help her here
    him his how hurt i if in injured inside into is it its just ladder lieutenant location lost lunar may mayday me
    medic mine missing more most my myself name near need needs no nobody none not nothing now of off oh ok okay on only
    onto or other our out outside over par pass pinned please psi really repeat rescue resources ric right rit roof s
    scba she should side so some somebody someone something somewhere sorry squad still stuck than that the their them
    then there these they this those through to too tower trapped truck unconscious under unit until up upstairs urgent
    us very wait was we well were what when where which while who why will with would yeah yes yet you your"""
)
# Words that are surnames as well. They are names only after a rank, or with a capital.
_ALSO_SURNAMES = word_set(
    """ash banks bell best black brown burns bush camp case chase church coal cole cook cross day east field fields foot
    ford fox frost gates glass good gray green hall hand head hill hope house hunt jack key lake lane light little long
    love marsh may mills north page park post pound power powers price red rice rich rick rivers rose rush short small
    snow south sparks steel stone story street strong wall ward water waters wells west white wood woods young"""
)
_EVERYDAY = word_set(
    """able adam advise affirmative afraid against alarm alive alone alright anymore anyway anywhere apartment area
    attention awake aware baby bad badly baker bar barely bed beneath beside big bit blind block boss bottom box break
    breath breathe bring brother buddy call calm careful carry catch ceiling center central channel check christmas
    clear close cold come company condition confuse control corner couch county cover crawl crew critical damn dark
    david dead debris deep difficult disregard door drag dry drywall duct easy electrical end enough enter entry error
    escape except exit exterior eye face far fast feel few find fine finish fireground five flash free front full
    furniture gas gauge gear give glove god gone great group guess guys half halligan hallway hang happen hard heavy
    hello helmet hey high hoarder hold hole home hot hurry hydrant immediate immediately instead insulation interior
    keep kid kind know lady large last late lay leave left less let like listen live load look loose lot loud low
    machine made maiden main make man many maybe mean message metal middle might minute move much must navy negative
    never new next noise nozzle number okay old once open order outta pain part partner past payday people percent
    person piece pile pipe place point portable position possible possibly pressure pretty primary priority probably
    probie problem pull pump push put quarter quick quickly quiet radio rafter read ready real rear received report rest
    roger room rubble run safe safety same say scared scene search secondary sector see seem send serious set shaft
    sheetrock shut sick sir sit situation slow smoke soon sort sound spring stair stand standby start status stay step
    stop store stranded stretch stuff supply sure tac tack take talk team tell thank thing think tight time tired today
    together top total totally toward towards traffic trouble try turn unable underneath unknown use vent victim
    visibility walk want warehouse warm weak wet whole window wire within without work worse wrong zero"""
)

FIRST_NAMES = word_set(
    """aaron adam alan alex amanda amy andrew andy angela anna anthony ashley ben bill bob brad brandon brian carl
    carlos charles chris dan daniel dave david dennis derek doug ed emily eric frank gary george greg jack jake james
    jason jeff jen jennifer jerry jessica jim joe john jose joseph josh juan justin karen kate keith kelly ken kevin kim
    kyle larry laura linda lisa luis maria mark mary matt matthew megan michael michelle mike nick nicole pat patrick
    paul pete peter rachel ray richard rick rob robert ron ryan sam sarah scott sean steve steven susan ted tim todd tom
    tony"""
)


def is_never_a_name(word: str) -> bool:
    return word in _NEVER


def is_everyday(word: str, surnames_too: bool = True) -> bool:
    if word in _ALSO_SURNAMES or word == "baker":
        return surnames_too
    if word in ("adams", "davids"):
        return False
    is_listed = any(stem in _EVERYDAY or stem in BOOK.words for stem in stems(word))
    return is_listed or (len(word) > 5 and word.endswith(("ing", "ed", "tion", "ness", "ment")) and surnames_too)
