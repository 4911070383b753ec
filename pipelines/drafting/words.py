"""What the words in a header, a code or a file's name suggest, in English, Polish and German.

Patterns are matched against `words_of` a text: lower case, with no accents, and with single spaces.
"""

import re
import unicodedata
from functools import lru_cache
from typing import Literal

_NUMBER = r"(id|no|nr|num|number|nummer)?\b"

# Headers of the vehicle.
VEHICLE = (
    rf"vehicle|pojazd|fahrzeug|\b(veh|(auto)?bus|coach|tram|truck|train|wagen|wagon|woz|wozu|kom|fzg|kfz){_NUMBER}"
    rf"|boczny|taborow|\bfleet ?(no|nr|num|id)|\b(street|rail)car|\bloco|\blok{_NUMBER}"
)
ASSET = (
    rf"\b(unit|car|node|eq|equ|tail|engine|lift){_NUMBER}|asset|equip|machine|maschine|maszyn|turbine|device"
    r"|aircraft|elevator|\banlage\b|zasob|urzadzen|obiekt|objekt|kennzeichen|rejestrac|plate|\bvin\b|\breg(istration)?\b"
    r"|technischer platz|inventar|inwentar"
)
NOT_VEHICLE = (
    r"typ|model|class|\bmake\b|marka|categor|group|compan|\bdept|status|\bstate|\bstan\b|descr|\bdesc\b|count\b"
    r"|year|\bage\b|parent|replac|relief|ersatz|zastep|route|\blin(e|ia|ie)\b|block|\brun\b|umlauf|brygada"
    r"|driver|operator|fahrer|kierowc|mechanic|technician|employee|user|benutzer|contact|\bby\b|\bloc(ation)?\b"
    r"|station|school|reason|cause|symptom|fault|defect|problem|order|incident|cost|price|hour|\bmin|meter|mile"
    r"|time|date|install"
)
IDENTIFIER = r"(\bid|\bno|nr|num|number|nummer|numer)\b|#"
VEHICLE_SCOPE = r"depot|garage|system|site|fleet|agency|compan|plant|farm|zajezdni|betriebshof|\bwerk\b"

# Headers of times.
TIME = r"time|date|\bdat(a|um)\b|czas|zeit|godz|dzien|when|stamp|\b(at|on|am|ts|dt)$"
OUT_OF_SERVICE = (
    r"out (of )?serv|\boos\b|\bdown\b|outage|off road|\bvor\b|fail|malfunc|break|occur|stor(ung)|stoerung"
    r"|ausfall|ausser betrieb|awari|wycof|wystap|wylacz|\bausvn\b"
)
BACK_IN_SERVICE = (
    r"\bin serv|on road|\bback\b|return|\brts\b|restor|releas|\bup\b"
    r"|przywroc|powrot|wieder|\bin betrieb|freigabe|\bausbs\b"
)
START = (
    r"start|begin|open|\bfrom\b|issued|report|arriv|\bod\b|pocz|zglosz|przyjec|\bvon\b|anfang|eingang|meld"
)
END = (
    r"\bend|ende\b|(act|date|time)end|finish|complet|fixed|repaired|resol|clear|until|\bto$"
    r"|\bdo$|koniec|zakoncz|usunie|\bbis\b|fertig|erledigt"
)
CLOSED = r"clos|zamkn|abschluss|geschlossen"
IN_OR_OUT = r"\b(in|out|off|stop|ausgang|wydania)\b"
CREATED = (
    r"creat|enter|entry|logged|recorded|insert|inform|notif|utworz|wystawi|wprowadz|erstell|erfass|angelegt"
)
CHANGED = (
    r"updat|modif|chang|status ?date|publi|export|load|invoic|paid|posted|approv|aktualiz|modyfik|faktur"
    r"|aender|geander|abgerechnet|rechnung|\baedat\b"
)
EXPECTED = (
    r"\bdue\b|sched|targ|\best\b|estimat|expect|requir|promis|plan|\bnext\b|\bsoll|faellig|fallig|budget"
)
PREVIOUS = r"\b(old|prev|previous|prior|last|from|poprzedni|stary|alt|alter|vorher)\b"

# Headers of quantities.
DOWN_TIME = (
    r"duration|down ?(time|h|min|days)|(time|hours|days) (down|out)|out (of )?serv|outage|delay|lost|how long|elapsed"
    r"|\bttr\b|repair (time|h)|time to repair|trwani|przestoj|postoj|opozn|czas (awarii|naprawy)|dauer|standzeit"
    r"|ausfallzeit|stillstand|verspat|\bauszt\b"
)
OTHER_TIME = (
    r"lab(ou?r|hrs)|\bman\b|\bwork(ed)? h|running|operating|engine|meter|\bgap\b|headway|since|between|\bage\b"
    r"|of day|robocz|arbeits|betriebs"
)
UNITS = {
    "seconds": r"\bsec|\bsek|\bs$",
    "minutes": r"\bmin(s|ut\w*)?\b",
    "hours": r"hours|hrs?\b|\bh\b|godz|\bstd\b|stunden",
    "days": r"\bdays\b|\bdni\b|\btage\b",
}
COST = (
    r"cost|amount|price|total$|charge|expense|koszt|wartosc|kwota|kosten|betrag|summe|\b(usd|eur|pln|gbp)\b"
)
NOT_COST = r"cent(er|re)|stelle|\brate\b|\bper\b|\bunit\b|code|account|hour|\bhrs|meter|mile|time"
PART_OF_COST = r"\blab|labcost|part|material|matcost|tax|comml|czesci|robocizn|lohn|teile"
ODOMETER = r"odo|meter|mile|\bhub|\bkms?\b|licznik|przebieg|tacho|laufleistung|zahler|zaehler"
MILES = r"mile|\bmi\b"
KILOMETRES = r"\bkms?\b|kilomet|licznik|przebieg|tacho|laufleistung"

# Headers of labels.
ORDER = r"order|\b(wo|ro|rc|inc)(num|no)?\b|ticket|incident|\bjob|notification|zlecen|zadani|zglosz|auftrag|meldung"
STATE = r"\bstate|status|\bstan\b|zustand|event|zdarzeni|ereignis|activity|operation"
WORK_TYPE = (
    r"typ|class|categor|\bcat\b|\bkind|incident|reason|cause|rodzaj|kategor|przyczyn|art\b|ursache|grund"
)
WORK = r"work|\bpm|maint|service|obslug|napraw|prac|arbeit"
COMPONENT = r"component|\bcomp\b|system|assembly|vmrs|\bpart\b|podzesp|uklad|bauteil|baugruppe|komponente"
FAULT = r"symptom|hardware|defect|fault|failure|problem|usterk|fehler|schaden|mangel"
CODE = r"\b(code|kod)\b|error|alarm"
GROUPS = (
    r"typ|model|series|class|baureihe",
    r"\bmake\b|marka|hersteller",
    r"depot|garage|zajezdni|betriebshof",
)
BUILT = r"buil[td]|year|\byr\b|manufactur|baujahr|\brok\b|produkcj|erstzulassung"
BOUGHT = r"bought|purchas|acqui|deliver|zakup|\bkauf|anschaffung"
JOINED = r"in serv|start|\bfrom\b|since|first (reading|seen|day)|commission|\bod\b|\bvon\b|\bseit\b|inbetrieb"
LEFT = r"retire|dispos|\bsold|withdr|decom|\bend|until|last (reading|seen|day)|\b(to|do|bis)$|wycof|kasac|ausgemust"

# Cells and names of files.
PARTS = (
    r"door|brake|engine|motor|electr|hvac|gearbox|transmis|\bt[iy]re|steering|suspens|batter|cooling|\bair\b"
    r"|drzwi|hamul|silnik|elektr|skrzyni|klima|\bture?n?\b|brems|getriebe|reifen"
)
ORDER_STATUS = (
    r"^(open|opened|new|clos\w*|comp|complete\w*|finished|done|pending|in progress|resolved|approved|now[ae]"
    r"|otwart\w+|zamkni\w+|zakonczon\w+|w toku|offen|erledigt|abgeschlossen|in arbeit)$"
)
NO_STOP = r"^(ok|normal|running|operating|in service)$"
CANCELLED = r"^(can|cancel\w*|void\w*|deleted|rejected|anulowan\w+|storn\w+)$"
YES, NO = r"^(y|yes|true|t|x|1|tak|j|ja)$", r"^(n|no|false|f|0|nie|nein|)$"
_ORDERS = r"(work )?(orders?|jobs?|wos?|zlecenia|auftrage)"
OPEN_ORDERS = rf"^(open|otwarte|offene?)( {_ORDERS})?( \d+)*$|{_ORDERS} open$"
READINGS = r"odomet|meter|mileage|reading|fuel|licznik|przebieg|tankow|tank|kilomet"

Work = Literal["failure", "planned"]
# Tried in order: "unscheduled maintenance" is a failure, and "planned repair" is not.
_WORK: tuple[tuple[Work, str], ...] = (
    (
        "failure",
        r"\b(un|non ?|not |nie ?|poza|ausser)(sched|plan|geplan|pm\b|prevent)|correct|korekc|korrektiv",
    ),
    (
        "planned",
        r"\bpp?m[a-di]?\b|prevent|predict|\bsched(uled?)?\b|\bplan|geplant|routine|periodic|inspect|campaign|recall|overhaul"
        r"|\bmot\b|oil change|wash|przegl|okresow|prewenc|konserwac|\bo[tc]\b|badani|inspekt|\b(hu|sp|uvv)\b"
        r"|pruf|pruef|frist|vorbeug|praventiv|untersuchung",
    ),
    (
        "failure",
        r"repair|road ?call|\b(rc|cm|em|bd)\d*\b|break|broke|fail|fault|defect|damag|mechanic"
        r"|^emergency$|reactive|forced|\bflat\b|won t start|no start|\btow|accident|collision|replacement"
        r"|napraw|awari|uszkodz|usterk|kolizj"
        r"|reparatur|instandsetz|panne|storung|stoerung|defekt|ausfall|schaden|unfall",
    ),
    ("planned", r"maint|servicing|^service$|obslug|wartung"),
)


@lru_cache(maxsize=4096)
def words_of(text: str) -> str:
    """`DataZgłoszenia` and `DATA_ZGLOSZENIA` both give "data zgloszenia"."""
    apart = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", text).casefold().replace("ł", "l")
    bare = "".join(
        letter for letter in unicodedata.normalize("NFKD", apart) if not unicodedata.combining(letter)
    )
    return " ".join(re.findall(r"[^\W_]+|#", bare))


def says(text: str, *patterns: str) -> bool:
    """Whether the words of a text fit any of the patterns."""
    return any(re.search(pattern, words_of(text)) for pattern in patterns)


def work_named(text: str) -> Work | None:
    """Whether a text names a failure, planned work, or neither."""
    return next((work for work, pattern in _WORK if says(text, pattern)), None)
