"""What a button of a consent banner means, by its words in the main European languages.

Every word of a label must be known, so "Accept selected" and "Reject and subscribe" are no answer.
Words are written in lower case without accents, and `*` stands for any ending.
"""

from __future__ import annotations

import re
import unicodedata
from enum import Enum, auto
from functools import lru_cache


class Meaning(Enum):
    ACCEPT_ALL = auto()
    ACCEPT = auto()  # which may be of the ticked boxes alone
    OK = auto()
    REFUSE = auto()
    ELSEWHERE = auto()  # settings, a policy or a payment
    UNKNOWN = auto()


def _unaccented(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text.casefold())
    return "".join(each for each in letters if not unicodedata.combining(each))


def _any_of(words: str) -> re.Pattern[str]:
    return re.compile("|".join(_unaccented(words).split()).replace("*", r"\w*"))


_YES = _any_of(
    """accept* agree* allow* consent consenting enable akzeptier* zustimm* stimme einverstanden erlaub*
    zulassen annehmen einwillig* autoris* autoriz* accord consens consentir acept* permit* acuerdo
    consiento accett* acconsent* consenti consenso aceit* concordo akkoord toestaan aanvaard* akcept*
    zaakcept* zgadzam zgod* zezw* godkann* tillat* tillad* godta godkjenn aksepter godkend hyvaksy*
    salli prijm* prijat souhlas* suhlas* povol* elfogad* fogadom engedelyez* acord prihva* sprejmi
    αποδοχη αποδεχομαι συμφωνω прием* прийня* приня* sutinku piekritu noustun permet* dopusti* noustu
    luba leisti priimu pienemt atlaut επιτρεπ* επετρεψε разреш* дозвол* kabul"""
)
_NO = _any_of(
    """reject* declin* deny refus* disagree disallow ablehn* lehne verweiger* rejet* rechaz* deneg*
    rifiut* nega recus* rejeit* weiger* afwijzen odrzu* odmow* odmaw* avvis* avboj neka afvis* avsla
    hylkaa kiella odmit* odmiet* nesouhlas* nesuhlas* elutasit* resping* refuz* odbi* zavrni απορριψη
    διαφωνω отхвър* відхил* отклон* nesutinku noraidit keeldun verbiet* interdi* block blocca* zablokuj
    zamit* forneka nekt* keeld* keela atsisak* aizliegt απορριψε забран* заборон* запрет* reddet*"""
)
_NOT = _any_of(
    """no not non dont without nein nicht ohne sans ne pas sin senza nao sem nee niet zonder nie bez nej
    nei inte ikke utan uden uten ei nem nu fara δεν χωρις не без kein keine geen"""
)
_NECESSARY = _any_of(
    """necessar* necessaire* essential* essentiel* required technical notwendig* erforderlich*
    essenziell* necesar* esencial* essenzial* essencia* tecnic* noodzakelijk* niezbedn* wymagan*
    nodvandig* nødvendig* valttamat* nezbytn* nutn* nevyhnutn* szukseges* απαραιτητ* необх*"""
)
_OPTIONAL = _any_of("optional* additional optionnel* facultati* opcional* opzional* opcjonaln*")
_ALL = _any_of(
    """all everything alle alles allen allem tout tous toutes todo todos todas tutto tutti tudo wszystk*
    alla allt kaikki vse vsechn* vsetk* osszes* mindet minden* toate tot sve ολων ολα всички всі усі все
    totes alt koik* visus visu visas tum tumunu"""
)
_ONLY = _any_of(
    "only just nur uniquement seulement solo solamente soltanto apenas somente alleen enkel tylko endast "
    "bara kun bare vain pouze jen iba len csak doar numai μονο само лише только"
)
_OK = _any_of(
    """ok okay got understood understand verstanden compris entendido entendi capito begrepen
    rozumiem"""
)
_THANKS = _any_of("thanks thank danke merci gracias grazie obrigado bedankt dziekuje tack takk kiitos")
_FILLER = _any_of(
    """cookie* i im it thats you yes and the to with use of do am happy continue close proceed site
    strictly ja ich zu ab und mit weiter schliessen fortfahren verwenden technisch oui j je d et le les
    l avec continuer fermer suis strictement si y e las los la el de estoy con continuar cerrar seguir
    estrictamente continua chiudi gli ho strettamente sim os o fechar ik ga en doorgaan verder sluiten
    tak sie na w z przejdz do serwisu pliki jag jeg och og kakor evasteet s a az sunt uri urile as das
    ist soubory subory informasjonskapsler kolacice slapuk* kupsised galetes τα бисквитки"""
)
_PAYING = _any_of(
    """subscri* pay* buy purchas* premium pur contentpass member* abo abonn* abbon* suscri* assin* paga*
    pague bezahl* kauf* werbefrei betal* prenumer* subskry* tilaa predplat* elofizet* month* monat* mois
    mes mese maand"""
)
_CHOOSING = _any_of(
    """select* selec* selez* setting* preferen* custom* manag* option options choice* choose save more
    policy partners vendors purposes auswahl ausgewahlt* einstellung* speichern anpassen verwalten mehr
    parametr* personnalis* personaliz* gerer choi* enregistrer configur* ajustes guardar gestisci
    impostazion* salva instelling* opslaan voorkeur* ustawien* wybran* zapisz installning* valda
    indstilling* valgte asetuk* nastaven* beallit* setari terms conditions agb"""
)
_TOPIC = re.compile(
    r"cookie|ciasteczk|evaste|\bkakor\b|informasjonskaps|\bsuti|kolacic|piskot|slapuk|sikdat|kupsis|бисквитк"
    r"|\btrackers?\b|tracking|traceurs|\bconsent|einwilligung|toestemming|samty[ck]ke"
    r"|(access|store) information on (a|your) device|personali[sz]ed (ads|advertising)"
)
_NON_ESSENTIAL = re.compile(rf"\b(non|nicht|no|niet) ?({_NECESSARY.pattern})|\bunnecessary")
_VOCABULARY = (_YES, _NO, _NOT, _NECESSARY, _OPTIONAL, _ALL, _ONLY, _OK, _THANKS, _FILLER)
_NAME_WORD = re.compile(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])")


def plain(text: str) -> str:
    """In lower case, without accents or punctuation."""
    joined = re.sub(r"['’](?=[tms]\b)", "", _unaccented(text))  # don't, I'm, that's
    return " ".join(re.findall(r"\w+", joined))


def words_of_names(names: str) -> list[str]:
    """The words in ids and classes, such as `optinDeclineAll`."""
    return [word.lower() for word in _NAME_WORD.findall(names)]


def is_about_consent(text: str) -> bool:
    return bool(_TOPIC.search(plain(text)))


def leads_to_payment(address: str) -> bool:
    return bool(re.search(r"subscri|abonn|abbon|suscri|checkout|paywall|/abo\b", address.lower()))


@lru_cache(maxsize=4096)
def meaning(label: str, names: str = "") -> Meaning:
    """`names` are the button's id, classes and the like. They decide only where the label cannot."""
    words = _NON_ESSENTIAL.sub("optional", plain(label)).split()
    if re.search(r"[\d€$£]", label) or _has(_PAYING, words) or _has(_CHOOSING, words):
        return Meaning.ELSEWHERE
    said = _said(words)
    if said is not Meaning.UNKNOWN and all(
        any(each.fullmatch(word) for each in _VOCABULARY) for word in words
    ):
        return said
    named = _named(words_of_names(names))
    refuses = said is Meaning.REFUSE or _has(_NO, words) or _has(_NOT, words) or _has(_ONLY, words)
    if named is Meaning.REFUSE:
        return named if refuses or said is Meaning.UNKNOWN else Meaning.UNKNOWN
    return Meaning.UNKNOWN if refuses else named


def _said(words: list[str]) -> Meaning:
    yes, no, negated = (_has(each, words) for each in (_YES, _NO, _NOT))
    if _has(_NECESSARY, words):
        doubtful = no or negated or _has(_OPTIONAL, words) or (_has(_ALL, words) and not _has(_ONLY, words))
        return Meaning.UNKNOWN if doubtful else Meaning.REFUSE
    if _has(_ONLY, words) or (yes and no):
        return Meaning.UNKNOWN
    if no:
        return Meaning.UNKNOWN if negated else Meaning.REFUSE
    if negated:  # a bare "No" depends on the question
        return Meaning.REFUSE if yes or _has(_THANKS, words) else Meaning.UNKNOWN
    if yes:
        return Meaning.ACCEPT_ALL if _has(_ALL, words) else Meaning.ACCEPT
    if "happy" in words:
        return Meaning.ACCEPT
    return Meaning.OK if _has(_OK, words) else Meaning.UNKNOWN


def _named(words: list[str]) -> Meaning:
    """Programmers name things in English. A bare "consent" names the banner, and no answer."""
    said = set(words)
    if said & {"selection", "selected", "save", "settings", "preferences", "customize", "subscribe", "pay"}:
        return Meaning.UNKNOWN
    if said & {"reject", "decline", "deny", "disagree", "refuse", "necessary"} or {"not", "consent"} <= said:
        return Meaning.REFUSE
    if said & {"accept", "agree", "allow"} and not said & {"not", "no", "only", "essential", "required"}:
        return Meaning.ACCEPT_ALL if "all" in said else Meaning.ACCEPT
    return Meaning.UNKNOWN


def _has(kind: re.Pattern[str], words: list[str]) -> bool:
    return any(map(kind.fullmatch, words))
