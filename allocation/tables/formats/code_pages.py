"""Which legacy code page a text is in: the one under which its words look most like some language's.

Statistical detectors want running prose, and go astray on a short list of names.
"""

import re
from collections.abc import Collection
from contextlib import suppress
from functools import cache
from typing import NamedTuple

from allocation.planning.names import name_key

CELLS_JUDGED = 400
# What a character costs a reading. Two bytes that make one character cost about as much as two letters.
COMMONEST_LETTER, RAREST_LETTER, BORROWED, FOREIGN, MISPLACED = 1.0, 2.4, 2.5, 7.0, 4.0
FAMILIAR_SIGN, COMMON_SIGN, RARE_SIGN = 1.6, 3.6, 10.0
KNOWN_NAME = -40.0


class Page(NamedTuple):
    label: str
    rarity: float  # what it costs before anything is read
    alphabets: tuple[str, ...] = ()  # each language's letters beyond ASCII, the commonest first
    common: tuple[tuple[int, int], ...] = ()  # or, with two bytes to a character, the codes in everyday use
    familiar: str = ""  # and the characters that names of people and places are full of


_WESTERN = ("éèçêâôîàëïûùœ", "üöäßé", "áéíóñúü", "ãéçáíóêõâúô", "øåæé", "äöåé", "àèòùìé", "áíóðéúþæöý")
_ANY_WESTERN = "".join(_WESTERN).replace("ð", "").replace("þ", "").replace("ý", "")
_CENTRAL = ("áířěšéčýžůňúťďóľäô", "łóśężńąćź", "áéóöőíüúű", "ćčšžđ", "ăşţîâ")
_TURKISH = ("ıüşçöğİâî",)
_CYRILLIC = ("аоеинврлксмтдйпяуьгбчыхзшюцжфёіэщїєъґ",)
_GREEK = ("αοιςνετρηκλπμυσάίόγδήέωύθχβώφζξψϊΐϋ",)
_BALTIC = ("ėšūžčąųįę", "āēīšņūļžķčģ", "äõüöšž")
_CHINESE = (
    "王李张刘陈杨黄赵吴周徐孙马朱胡郭何林高罗郑梁谢宋唐许韩冯邓曹伟芳娜敏静丽强磊军洋勇艳杰娟涛明华文建国志"
    "張劉陳楊黃趙吳孫馬羅鄭謝許蔡偉麗華國美玲雅婷俊宏怡淑大学學楼樓馆館院停车車场場图圖书書东東西南北中工第一"
)
_JAPANESE = "佐藤鈴木高橋田中伊渡辺山本村小林加吉井松川野太郎子美一花大学部館棟駐車場図書東西南北第工"
_KOREAN = "김이박최정강조윤장임한오서신권황안송전홍민수지영현준우진희은성호연재미경관주차학도대공본동제"
PAGES = {
    "cp1252": Page("Western European", 0, _WESTERN),
    "cp1250": Page("Central European", 1.5, _CENTRAL),
    "cp1254": Page("Turkish", 1.5, _TURKISH),
    "cp1257": Page("Baltic", 4, _BALTIC),
    "cp1251": Page("Cyrillic", 1.5, _CYRILLIC),
    "cp1253": Page("Greek", 2, _GREEK),
    "cp1255": Page("Hebrew", 4, ("יוהלרמאבנתשדכעןחקםסגפטצזךףץ",)),
    "cp1256": Page("Arabic", 6, ("المينربدحعسةوهفتكقجأخصشطزىإضغئثذءظآؤپچگکژ",)),
    "cp874": Page("Thai", 8, ("ารนสมวิัยกงเีทชดลอต์่้พุปคบจะหศแใไณธโขภญูษ็ืึำถฐผซฉฟฤฑฒฎฏฆฝฮฬ",)),
    "gb18030": Page("Simplified Chinese", 2, (), ((0xB0A1, 0xD7F9), (0xA1A1, 0xA1BF), (0xA3A1, 0xA3FE)), _CHINESE),
    "cp950": Page("Traditional Chinese", 2.5, (), ((0xA440, 0xC67E), (0xA140, 0xA17E)), _CHINESE),
    "cp932": Page("Japanese", 2, (), ((0x889F, 0x9872), (0x8140, 0x8396)), _JAPANESE),
    "cp949": Page("Korean", 1.5, (), ((0xB0A1, 0xC8FE),), _KOREAN),
    "mac_roman": Page("Western European, Mac", 3, _WESTERN),
    "cp850": Page("Western European, DOS", 3, _WESTERN),
    "iso8859_2": Page("Central European, ISO", 3, _CENTRAL),
    "cp852": Page("Central European, DOS", 5, _CENTRAL),
    "koi8_r": Page("Cyrillic, KOI8", 4, _CYRILLIC),
    "cp866": Page("Cyrillic, DOS", 4, _CYRILLIC),
    "iso8859_7": Page("Greek, ISO", 4, _GREEK),
    "euc_jp": Page("Japanese, EUC", 4, (), ((0xB0A1, 0xCFD3), (0xA4A1, 0xA5F6), (0xA1A1, 0xA1BF)), _JAPANESE),
}  # fmt: skip

_SYMBOLS = "\xa0’‘“”–—°€£…«»·"
_LATIN = "À-ÖØ-öø-ž"
_MISPLACED = re.compile(
    "|".join(
        (
            rf"(?<=[{_LATIN}]{{2}})[{_LATIN}]",  # a third accent in a row
            r"(?<=[A-Za-z])[\u0370-\u0fff]|[\u0370-\u0fff](?=[A-Za-z])",  # two scripts in a word
            r"(?<=[a-z])[\u3000-\uffff]|[\u3000-\uffff](?=[a-z])",
            r"(?<=\w)[‘“”…«»·€£°–—](?=[^\W\d])",
            # What Central European and Turkish letters become in the Western page, where nobody writes so.
            r"ñ(?![aeiouáéíóú])|ì(?=\w)|\bÈ(?=[aeiouáí])|ø(?=[aáií])|(?<=\w)þ|\bÝ|ý(?=n)|ê(?=p)|(?<=[aeiou])è(?=[aeiou])",
            r"(?<!\S)[ะ-ฺๅ็-๎]|[เ-ไ](?![ก-ฮ])|(?<![ก-ฮ])[ัิ-ู]",  # Thai vowels without their consonant
            r"[ςםןךףץة](?=\w)|σ\b|\b[ьъыЬЪЫğ]|ř(?=[rn])|(?<=[aeiouy])[ıě]|ı(?=[aeiou])",
        )
    )
)
_CELL = re.compile(rb'[^\r\n,;\t"<>]+')
_HIGH_BYTE = re.compile(rb"[\x80-\xff]")


def affected_cells(content: bytes) -> list[bytes]:
    """The first distinct cells that are not plain ASCII."""
    cells: dict[bytes, None] = {}
    at = 0
    for _ in range(20 * CELLS_JUDGED):
        if len(cells) >= CELLS_JUDGED or not (high := _HIGH_BYTE.search(content, at)):
            break
        start = max(at, high.start() - 200)
        cell = next(each for each in _CELL.finditer(content, start) if each.end() > high.start())
        if len(cell[0]) < 200 or not cells:
            cells[cell[0].strip()[:2000]] = None
        at = cell.end()
    return list(cells)


def likeliest_first(cells: list[bytes], known: Collection[str] = ()) -> list[str]:
    """The code pages that can read these cells. `known` holds the keys of names that they may contain."""
    costs = {}
    for encoding, page in PAGES.items():
        with suppress(UnicodeDecodeError):
            texts = [cell.decode(encoding) for cell in cells]
            recognised = sum(name_key(text) in known for text in texts)
            costs[encoding] = page.rarity + _cost("\n".join(texts), encoding) + KNOWN_NAME * recognised
    return sorted(costs, key=costs.__getitem__)


def _cost(text: str, encoding: str) -> float:
    page, signs = PAGES[encoding], [sign for sign in text if not sign.isascii()]
    misplaced = MISPLACED * (len(_MISPLACED.findall(text)) + _odd_capitals(text))
    if not page.alphabets:
        return misplaced + sum(_sign_cost(sign, encoding) for sign in signs)
    languages = [_letter_costs(alphabet) for alphabet in page.alphabets]
    if page.alphabets is _WESTERN:  # a university's staff come from everywhere
        borrowed = dict.fromkeys(_letter_costs(_ANY_WESTERN), BORROWED)
        languages = [borrowed | costs for costs in languages]
    return misplaced + min(sum(costs.get(sign, FOREIGN) for sign in signs) for costs in languages)


@cache
def _letter_costs(alphabet: str) -> dict[str, float]:
    step = (RAREST_LETTER - COMMONEST_LETTER) / max(len(alphabet), 12)
    costs = {letter: COMMONEST_LETTER + step * rank for rank, letter in enumerate(alphabet)}
    capitals = {letter.upper(): cost + 0.3 for letter, cost in costs.items()}
    return dict.fromkeys(_SYMBOLS, RAREST_LETTER) | capitals | costs


def _sign_cost(sign: str, encoding: str) -> float:
    page, code = PAGES[encoding], int.from_bytes(sign.encode(encoding, errors="replace"))
    if sign in page.familiar or ("\u3041" <= sign <= "\u30fc" and page.familiar is _JAPANESE):
        return FAMILIAR_SIGN
    # Code pages that grew later filled the gaps between the common rows with rare characters.
    is_common = any(
        first <= code <= last and (first % 256 != 0xA1 or code % 256 >= 0xA1) for first, last in page.common
    )
    return COMMON_SIGN if is_common else RARE_SIGN


def _odd_capitals(text: str) -> int:
    """Capitals inside words, and names without one."""
    uncapitalised = sum(cell.islower() and not cell[0].isascii() for cell in text.split("\n"))
    return uncapitalised + sum(
        letter.isupper() and (before.islower() or (before.isupper() and after.islower()))
        for before, letter, after in zip(f" {text}", text, f"{text[1:]} ", strict=False)
        if not (letter.isascii() and before.isascii() and after.isascii())
    )
