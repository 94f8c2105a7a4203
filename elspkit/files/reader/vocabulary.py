"""The words that the reader knows, apart from the columns' names in `fields`. Only data."""

# ruff: noqa: RUF001


def _spellings(**groups: str) -> dict[str, str]:
    return {
        word: name for name, words in groups.items() for word in (name, f"{name}s", *words.split())
    }


def _set(text: str) -> frozenset[str]:
    return frozenset(text.split())


def phrases(text: str) -> list[str]:
    """The parts between commas."""
    return [phrase.strip() for phrase in text.split(",")] if text else []


PER = _set("/ per")
TIMES = _spellings(
    second="s sec secs", minute="min mins", hour="h hr hrs", day="d workday workdays",
    week="wk wks", month="mo mth mths", quarter="qtr", year="y yr yrs annum",
)  # fmt: skip
EVERY = {
    "hourly": "hour", "daily": "day", "weekly": "week", "monthly": "month", "quarterly": "quarter",
    "yearly": "year", "annual": "year", "annually": "year", "pa": "year",
}  # fmt: skip
CLOCKS = {"h:mm": "hour", "m:ss": "minute"}
# "unit" is whatever the item is counted in, and the others are measures.
QUANTITIES = _spellings(
    unit="u uom item items", piece="pc pcs pce part parts each ea st stk", gram="g",
    tonne="t ton tons", lb="pound pounds", kg="kilo kilos kilogram kilograms",
    litre="l ltr liter liters", ml="", hl="", gallon="gal", metre="meter meters", km="",
    foot="ft feet", box="boxes", case="cs", carton="ctn", pallet="", bottle="", can="", pack="",
    roll="", sheet="", bag="", drum="", pair="",
)  # fmt: skip
# Measures that convert into each other, with their sizes.
MEASURES: tuple[dict[str, float], ...] = (
    {"gram": 1, "kg": 1e3, "tonne": 1e6, "lb": 453.59237},
    {"ml": 1, "litre": 1e3, "hl": 1e5},
    {"metre": 1, "km": 1e3, "foot": 0.3048},
    {"unit": 1, "piece": 1},
)
# Each currency, with the signs and words that may stand for it.
_MONEY = {
    "usd": "$ us$ dollar", "cad": "$ c$ ca$ dollar", "aud": "$ a$ au$ dollar", "nzd": "$ nz$",
    "hkd": "$ hk$", "sgd": "$ s$", "twd": "$ nt$", "mxn": "$ mx$ peso", "ars": "$ peso",
    "clp": "$ peso", "cop": "$ peso", "php": "₱ peso", "brl": "r$ reais", "eur": "€ euro",
    "gbp": "£ pound", "jpy": "¥ yen 円", "cny": "¥ rmb yuan 元", "krw": "₩ won", "chf": "fr franc",
    "sek": "kr krona", "nok": "kr", "dkk": "kr", "inr": "₹ rs rupee", "pln": "zł zloty",
    "czk": "kč", "huf": "ft", "ron": "lei", "try": "₺ tl", "rub": "₽ руб", "uah": "₴", "ils": "₪",
    "zar": "rand", "thb": "฿", "vnd": "₫", "idr": "rp", "myr": "rm", "ngn": "₦", "aed": "",
    "sar": "", "egp": "",
}  # fmt: skip
CURRENCIES: dict[str, set[str]] = {}
for _code, _signs in _MONEY.items():
    for _sign in (_code, *_signs.split(), *(f"{s}s" for s in _signs.split() if len(s) > 3)):
        CURRENCIES.setdefault(_sign, set()).add(_code)
SCALES = {
    "k": 1e3, "000": 1e3, "000s": 1e3, "thousand": 1e3, "thousands": 1e3, "million": 1e6,
    "millions": 1e6, "mio": 1e6, "hundred": 100, "hundreds": 100, "dozen": 12, "dozens": 12,
    "doz": 12, "tens": 10,
}  # fmt: skip
# Numbers in words that are not applied. Before a period they change its length: bi-weekly may be
# every two weeks or twice a week.
MULTIPLES = _set(
    "half semi bi tri twice other two three four five six seven eight nine ten eleven twelve "
    "thirteen double doubled triple tripled halved"
)
UNREAD_SCALES = _set("lakh lakhs crore crores billion billions bn mn mln")
PERCENT, CENTS = _set("% percent pct"), _set("cent cents ¢ ct")
# What a setup's cost or time may be counted for.
EVENTS = _set("setup changeover lot batch run order")
FILLERS = _set("in of the and x working work avg average mean money currency fraction")
# These leave a column's meaning as it is, but a header without them fits better.
QUALIFIERS = _set(
    "standard std net gross planned expected estimated est forecast forecasted nominal effective "
    "rated actual current"
)
# These do so only beside a full name: "Fixed setup cost", but not "Fixed cost".
NAME_QUALIFIERS = _set("customer machine line fixed qty quantity")
# Each of these is name enough, so an unknown word beside it may be a factor.
AMOUNTS = _set("qty quantity volume amount")
AVERAGES = _set("avg average mean")
# These may stand in a header that the user has pointed to, since they hide no unit.
LABELS = _set(
    "cost time rate total new old revised value amount volume level charge price penalty stock "
    "selling sales purchase list to for on "
    "max maximum make making made sold required base product de del la le du des do da "
    "di van costo coste custo coût cout kosten koszt tasa taxa taux tasso tiempo temps tempo zeit "
    "czas unitario unitário unitaire"
)
# Units in other languages. They count in cells, options and headers that the user has pointed to.
TRANSLATIONS = _spellings(
    per="pro je por par na al", second="sek sekunden segundos secondes",
    minute="minuten minutos minuti minuto minut", hour="std stunde stunden hora horas heure heures "
    "ora ore uur uren godz godzin godziny godzinę tim timmar",
    day="tag tage día días dia dias jour jours giorno giorni dag dagen dzień dni",
    week="woche wochen semana semanas semaine settimana tydzień vecka",
    month="monat monate mes mês meses mois mese maand miesiąc månad",
    year="jahr año ano an année anno jaar rok år",
    daily="täglich diaria diario diária diário journalière giornaliera dzienny dziennie",
    weekly="wöchentlich semanal hebdomadaire settimanale tygodniowy tygodniowo",
    monthly="monatlich mensual mensal mensuel mensuelle mensile miesięczny miesięcznie",
    annual="jährlich anual annuel annuelle annuale annua annuo roczny roczne rocznie",
    piece="stück pieza piezas peça peças pièce pièces pezzi pz szt stuks",
    unit="unidad unidades unidade uds unité unités unità", shift="schicht turno équipe zmianę",
    thousand="tsd tausend miles milhares milliers migliaia tys",
)  # fmt: skip
# Inside a longer word, as in Wochenbedarf, these hint at a unit that would be lost.
UNIT_STEMS = _set(
    "year annu month week daily hour hrs minut thous jahr monat woch tages stund sekund tausend "
    "jaar maand uur års veck månad måned uge uke dags tim vuosi viikko kuukau rocz tygod miesi "
    "týd měs roč heti havi éves hafta aylık yıl seman mens shift schicht"
)

MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split()  # noqa: SIM905
# What stands before a period's number. Those of unknown length have no unit.
PERIODS = {
    "week": "week", "wk": "week", "w": "week", "cw": "week", "kw": "week", "month": "month",
    "mth": "month", "mo": "month", "m": "month", "quarter": "quarter", "qtr": "quarter",
    "q": "quarter", "day": "day", "d": "day", "year": "year", "yr": "year", "y": "year",
    "fy": "year", "period": "", "p": "",
}  # fmt: skip

ITEMS = _set("item product part sku article material")
ITEM_LABELS = _set("name id code no n nr number # description")
# Headers of columns that give units row by row.
MEASURE_HEADERS = phrases(
    "uom, unit, units, um, u / m, unit of measure, base unit, base uom, base unit of measure, "
    "stock unit, stock uom, stocking unit, bun, measure, einheit, me"
)
CURRENCY_HEADERS = phrases("currency, curr, ccy, crcy, currency code, währung")
UNIT_ENDINGS = _set("unit units uom period basis per")

SUMMARIES = _set(
    "stdev total totals subtotal subtotals sum sums average averages avg "
    "summe gesamt zwischensumme gesamtergebnis ergebnis mittelwert "
    "durchschnitt totale totaal totalt suma soma somme razem promedio média moyenne итого "
    "合计 合計 小计 小計 σ"
)
# These label a summary only if they stand alone.
SUMMARIES_ALONE = _set("mean median min max minimum maximum overall all result count dev")
MEANS = _set("average averages avg mean median mittelwert durchschnitt promedio média moyenne")
EXTREMES = _set("min max minimum maximum")
SUMMARY_FILLERS = _set("grand sub weighted std of items products parts lines line plant")
# What would change a rate or a day's length, and is not applied.
FACTORS = (
    r"\b(oee|efficiency|yield|scrap|waste|rejects?|availability|uptime|downtime|cavities|shifts"
    r"|loss|losses|performance|utili[sz]ation factor"
    r"|hours ?(per|/) ?shift|shift length)\b"
)
SHIFTS_IN_WORDS = r"\b(two|three|double|triple)[ -]shift"
# A column of 1, 100 and 1000 under one of these is not what a price is for.
NO_PRICE_UNITS = _set("% stock inventory moq min minimum max order lot batch pack pallet line id")
# What says that an item is no longer made: in its row, or above a yes.
RETIRED = _set(
    "obsolete inactive discontinued deleted blocked cancelled canceled retired archived superseded "
    "withdrawn disabled delisted eol inaktiv gesperrt obsoleto inactivo inactif"
)
RETIRED_PHRASES = phrases("phased out, phase out, end of life, not active, no longer made, on hold")
# What says that it is still made: as its status, or above a yes.
IN_USE = _set(
    "active enabled live current include included use make made produce produced production "
    "released new valid aktiv"
)
STATUS = _set("status state lifecycle buy")
YES, NO = _set("yes y true x 1 ja oui si sí"), _set("no n false 0 nein non")
# The two sides of a changeover.
DIRECTIONS = dict.fromkeys(("from", "previous", "preceding", "predecessor", "von"), "from")
DIRECTIONS |= dict.fromkeys(("to", "next", "following", "successor", "nach"), "to")
DASHES = "-–—"

# How a file may state its working time, by the option that sets it.
_A = r"\W*(?:per|a|in a|each|/)\W*(?:work\w* )?"
CALENDAR_LABELS = {
    "hours_per_day": rf"(?:hours|hrs|(?<![a-z])h){_A}d(?:ay)?\b|daily (?:\w+ )?hours"
    r"|^(?:work|avail|operat|open)\w* hours\W*$|^work\w* ?day(?=\W*\d[\d.,]* ?h)|-hour day\b"
    r"|(?<=\b24)/[567]\b",
    "days_per_week": rf"days{_A}w(?:ee)?k\b|weekly (?:\w+ )?days|^work\w* ?days\W*$",
    "days_per_year": rf"days{_A}(?:y(?:ea)?r|annum)\b|days p\.?a\b|(?:annual|yearly) (?:\w+ )?days"
    r"|^work\w* ?days\W*$",
}
ANY_CALENDAR_LABEL = "|".join(CALENDAR_LABELS.values())
