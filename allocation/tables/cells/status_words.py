"""What the status of a permit or an application says about its person, and that of a lot about the lot."""

import re

ACTIVE, WAITING, ENDED = "active", "waiting", "ended"

# Patterns for text in lower case and without accents.
CLOSED = (
    r"closed|off ?line|out of (service|order|use)|not (open|ok|valid|active|in (service|use))|inactive|"
    r"geschlossen|gesperrt|ausser betrieb|fermee?|hors service|cerrad[oa]|gesloten|chius[oa]|fechad[oa]"
)
OPEN = (
    r"open(ed)?|ok|okay|active|online|valid|enabled|operational|existing|in (service|use|betrieb)|"
    r"offen|geoffnet|ouverte?|abiert[oa]|apert[oa]|abert[oa]"
)
SAYS_STATUS = r"stat(us|ut)?|zustand|toestand|etat|estado|stato"

# A reason may follow, as in "Cancelled - refunded", unless it takes the status back.
_SAYS = {
    ENDED: r"cancell?ed|cancel$|expired|revoked|withdrawn|withdrew|in ?active|not active|deactivated|terminated|"
    r"void(ed)?|returned|refunded|surrendered|forfeited|lapsed|denied|rejected|declined|deleted|ineligible",
    WAITING: r"(on )?(the )?wait(ing)? ?list(ed)?|waiting$|queued",
    ACTIVE: r"(active|current|valid|issued|approved|assigned|paid|sold|renewed|new|pending|applied|requested|"
    r"submitted)$",
}
_IN_DOUBT = re.compile(r" (not|pending|request(ed)?|reinstated|renewed|reissued|replaced|offer(ed)?|soon)\b")


def status_in(text: str) -> str:
    """One of the three, or "" if it is not understood."""
    plain = " ".join(re.findall(r"[^\W_]+", text.lower())).removeprefix("permit ")
    if _IN_DOUBT.search(plain):
        return ""
    return next((status for status, words in _SAYS.items() if re.match(rf"({words})\b", plain)), "")
