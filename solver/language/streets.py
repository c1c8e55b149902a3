"""The words of an address, in a form in which its spellings agree.

Each abbreviation stands for several words, such as St for Street and Saint. So a word is cut down
to its abbreviation, and never the other way.
"""

# ruff: noqa: RUF001

import re
import unicodedata
from functools import cache, lru_cache

from solver.language.calendars import locales

Tokens = tuple[str, ...]  # words, which keep a dot; numbers; and a comma for each break

_PLAIN = str.maketrans(
    {"ø": "o", "ł": "l", "đ": "d", "ð": "d", "æ": "a", "œ": "o", "ı": "i", "–": "-"}
    | dict.fromkeys("'’`´")
    | dict.fromkeys("ºª°", " ")
)
_ACCENT = re.compile("[\u0300-\u036f]")
_WRITTEN_OUT_UMLAUT = re.compile("(?<=[aou])e|(?<=a)a")
_TOKEN = re.compile(
    r"([0-9]{1,9}(?:[-/][0-9]{1,9})?)(?:(?:st|nd|rd|th|er|eme)\b)?|([^\W\d_]+\.?)|[,;()\n]"
)
_ELISION = re.compile(r"\b(l|d|dell)['’]", re.IGNORECASE)
_NUMBER_SIGN = re.compile(r"(?:\b(?:no|nr|nro|num|д|дом)|(?<=[^\W\d][ ,])n|(?<=, )n)[. ]+(?=\d)")
_FLOOR = "floor|fl|[eé]tage|og|piso|andar|piano|krs|kerros"
_FLAT = (
    f"{_FLOOR}|flat|apt|apto|ap|app|appt|apartment|unit|suite|ste|room|level|whg|wohnung|sala|loja|"
    "bloco|int|lgh|lok|bus|кв|офис"
)
# Flat 2; 3rd floor; and 3 floor, unless the floor's own number follows.
_FLAT_PHRASE = re.compile(
    rf"\b(?:{_FLAT})(?:[. #]*\d{{1,4}}[a-z]?|[. #]+[a-z]\d*)\b"
    rf"|\b\d\d?(?:st|nd|rd|th|er|[eè]me|[eº°.])[. ]*(?:{_FLOOR})\b\.?"
    rf"|\b\d\d? ?(?:{_FLOOR})\b(?![. ]*\d)\.?",
    re.IGNORECASE,
)
_LONGEST = 300


def _folded(text: str) -> str:
    text = text.casefold().translate(_PLAIN)
    if not text.isascii():
        text = _ACCENT.sub("", unicodedata.normalize("NFKD", text))
    return _WRITTEN_OUT_UMLAUT.sub("", text)


def _groups(text: str) -> dict[str, str]:
    """Each word, with the first of its group."""
    return {word: own.split("=")[0] for own in _folded(text).split() for word in own.split("=")}


# Kinds of street that come before the name. There, first names and titles are often left out.
_LEADING = _groups(
    """r=rue=rua c=calle=cl=cll=carrer=close cra=carrera=kr av=avenue=avenida=ave=avda=avinguda
    bd=boulevard=blvd=boul=bvd=bulevar v=via vle=viale cso=corso pza=piazza=pzza=plaza=plz=placa
    pl=place=platz=plac pca=praca=pc lgo=largo tv=travessa=trav=travesia estr=estrada rod=rodovia
    al=alameda=allee=aleja=aleje=alley=aly ch=chemin=chem imp=impasse rte=route quai pso=paseo
    ctra=carretera cno=camino ul=ulica ул=улица=вул=вулиця пр=проспект=просп пер=переулок
    ш=шоссе наб=набережная jl=jalan=jln"""
)
_TRAILING = _groups(
    """st=street=str=strasse=straat=saint=sankt=sint rd=road ln=lane=laan dr=drive=doctor=doutor
    ct=court cres=crescent ter=terrace=terr sq=square hwy=highway pkwy=parkway cir=circle way=wy
    trl=trail gdns=gardens gr=grove cd=cad=caddesi=cadde sk=sok=sokak=sokagi u=utca gasse weg damm
    ring ufer plein gracht kade gatan vagen gade vej veien gata katu tie kuja polku"""
)
_KINDS = _LEADING | _TRAILING
_COMPASS = _groups(
    "n=north s=south e=east w=west ne=northeast nw=northwest se=southeast sw=southwest"
)
_OTHERS = _groups(
    """1=first 2=second 3=third 4=fourth 5=fifth 6=sixth 7=seventh 8=eighth 9=ninth 10=tenth
    ste=sainte sta=santa sto=santo mt=mount=mont ft=fort gen=general=gal=gral prof=professor
    pres=presidente=president cel=coronel mal=marechal sen=senador eng=engenheiro gt=great"""
)
_SHORT = _KINDS | _COMPASS | _OTHERS
_ENDING = re.compile(
    _folded(
        "(.{2,}?)(strasse|straat|str|platz|allee|laan|gasse|weg|damm|ring|ufer|plein|gracht|kade|"
        "gatan|vagen|gade|vej|veien|gata|katu|tie|kuja|polku)"
    )
)
PARTICLES = frozenset(
    _folded(
        """d de del dell della dei di da das do dos du des l la le les el los the of van der am an
        sur upon y"""
    ).split()
)
# Without one of these, it is another street.
QUALIFIERS = frozenset(
    _folded(
        """new old upper lower little nuova nuovo vecchia vecchio nueva nuevo vieja viejo nova novo
        velha velho neuve vieille vieux petite petit grande grand alta alto baja bajo norte sur sul
        este oeste leste nord sud est ouest san sao santa santo sainte stara nowa большая малая
        новая старая верхняя нижняя"""
    ).split()
)
NUMBER_SUFFIXES = frozenset(["bis", "ter", *"abcdefghijklmnopqrstuvwxyzабвгде"])


def tokens_of(text: str) -> Tokens:
    found = _TOKEN.findall(_NUMBER_SIGN.sub("", _folded(_ELISION.sub(r"\1 ", text[:_LONGEST]))))
    return tuple(number or word or "," for number, word in found)


def without_flat(text: str) -> str:
    return _FLAT_PHRASE.sub(",", text[:_LONGEST]).strip(", ")


@lru_cache(maxsize=2**17)
def short(token: str) -> str:
    word = token.rstrip(".")
    stem, ending = split_ending(word)
    return _SHORT.get(word) or stem + _SHORT.get(ending, "")


def name_key(tokens: Tokens) -> str:
    """Equal for `Haupt Straße` and `HAUPTSTR.`."""
    return "".join(
        f"{own}#" if own[0].isdigit() else own for own in map(short, tokens) if own != ","
    )


def text_key(name: str) -> str:
    """The `name_key` of a name as it is written."""
    return name_key(tokens_of(name))


def split_ending(word: str) -> tuple[str, str]:
    """Of a name in one word, such as Hauptstrasse. Any other has no ending."""
    found = None if word in _SHORT else _ENDING.fullmatch(word)
    return (found[1], found[2]) if found else (word, "")


def kind_of(token: str) -> str | None:
    """Of street, that the word is or ends with."""
    word = token.rstrip(".")
    return _KINDS.get(word) or _KINDS.get(split_ending(word)[1])


def is_kind(token: str) -> bool:
    return token.rstrip(".") in _KINDS


def is_leading_kind(token: str) -> bool:
    return token.rstrip(".") in _LEADING


def is_compass_point(token: str) -> bool:
    return token.rstrip(".") in _COMPASS


def postcode_key(postcode: str) -> str:
    """A spreadsheet drops leading zeros, and few maps have the last four digits of a ZIP+4."""
    postcode = re.sub(r"(?<=^\d{5})-\d{4}$|^[A-Za-z]{1,2}-(?=\d{4,5}$)", "", postcode.strip())
    return re.sub(r"[\W_]", "", postcode).upper().lstrip("0")


@cache
def country_keys() -> frozenset[str]:
    """The countries' names in the main languages."""
    names = [name for locale in locales() for name in locale.territories.values()]
    return frozenset(text_key(name) for name in ("USA", "UK", *names))
