"""The units in a heading that `headings` does not know: of prices, of ready outputs, and those refused."""

import re

from planner.case.quantities import HUNDREDTHS, find_unit, fold
from planner.readers.headings import AROUND_UNIT, UNSUPPORTED_UNITS, letters, read_heading

PER = r"(?:/|\b(?:per|pro|par|por|je)\b)"
MONEY = rf"[$€£¥₹]|\b(?:eur|euros?|usd|gbp|chf|dkk|nok|sek|aud|cad|nzd|inr|kr|{HUNDREDTHS})(?![a-z])"
_PRICE_WORDS = "pri[cxsj]|preis|prec|prez|tarif|rate|cost|spot|lmp|import|export|buy|sell|feed|tou|charge"
_NOT_A_PRICE = "load|demand|consum|verbrauch|usage|energy|output"
_POWER = r"\b([kmg]?wh?)(?:el?|ac|dc)?\b"
_RATING = r"\b([km]?w) ?(?:p|peak|c|dc)?\b"

# These are units only in brackets. Beside anything but a load, A and V may name a sensor or a tariff.
_IN_BRACKETS = rf"{UNSUPPORTED_UNITS}|k?j|k?lux|lx|ly|langleys?|oktas?"
_IN_A_LOADS_BRACKETS = r"[km]?a|[km]?v|[km]?ah|varh?|hp|ps|twh?|kcal|therms?|mmbtu|tons?|m3|p\.u\.?"
# These are units anywhere, unless a number before them makes them a rating.
_ANYWHERE = re.compile(
    r"(?<![a-z\d])(?<!\d )"
    r"(amps?|amperes?|amperios|volts?|[km]var?h?|k?btu|bft|beaufort|percent|pct|%)(?![a-z])"
    r"|(?<=[a-z]{4})kvar?h?$"
)
_AFTER_A_LOAD = re.compile(r"(?<=[ _])(?<!\d )([mk]A|[mk]?Ah|[kMG]J)(?![A-Za-z])")  # by their capitals
_NOT_POWER = {
    "amperes": "current|amperage|stromstarke|courant|intensite|corriente",
    "volts": "voltage|spannung|tension",
}


def unsupported_unit(label: str, quantity: str) -> str | None:
    """Return the unit in a heading that is known, and that no factor turns into one of ours."""
    text = fold(label[:200])
    in_brackets = f"{_IN_BRACKETS}|{_IN_A_LOADS_BRACKETS}" if quantity == "load" else _IN_BRACKETS
    for qualifier in re.findall(r"(?:[(\[]|\bin )([^)\]]*)", label[:200]):
        if re.fullmatch(in_brackets, AROUND_UNIT.sub("", fold(qualifier)).removesuffix("rms").strip()):
            return qualifier
    if found := _ANYWHERE.search(text) or (quantity == "load" and _AFTER_A_LOAD.search(label[:200])):
        return found[0]
    for unit, names in _NOT_POWER.items():
        if re.fullmatch(f"(load|phase|line)?({names})[abclv]?", letters(label)):
            return unit
    return None


def spaced(label: str) -> str:
    """Return a heading in lower case, with spaces between the words of `PriceEurPerMWh` or `pv_kw`."""
    text = re.sub(r"(?<![A-Za-z])(GBp|ZAc|ILa)(?![a-z])", "cents", label[:200])  # as exchanges write them
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Z]{3})(?=[A-Z][a-z]{2})", " ", text)
    text = fold(text).replace("_", " ")
    text = re.sub(
        r"\b(?:(k)ilo|(m)ega|(g)iga)?watts?(?:[ -]?(?:(h)ours?|(h)eures?))?\b", r"\1\2\3w\4\5", text
    )
    text = re.sub(r"(?<=[a-z]{2})(?=[kmg]wh?(?![a-z]))", " ", text)
    return re.sub(
        r"(?<=[a-z])per (?=[kmg]w)",
        " per ",
        re.sub(r"\b([kmg]w)[ .·*/-]?h(?:rs?|ours?|el?)?\b", r"\1h", text),
    )


def price_in(label: str) -> str | None:
    """Return the unit of a price's heading as `money/energy`, or whatever other unit it has."""
    text = re.sub(rf"({PER} ?)unit\b", r"\1kwh", spaced(label))  # A tariff's "unit" is a kWh.
    if scaled := re.search(rf"{PER} ?\d+ ?[kmg]?wh|\b(?:(?:1/)?10+|0[.,]0*1) ?(?:{MONEY}).*?wh", text):
        return scaled[0]
    # A number before it would be the bound of a tariff's block, as in "over 100 kWh".
    energies = list(re.finditer(r"(?<!\d)(?<!\d )\b[kmg]?wh\b", text))
    if not energies:
        rate = rf"[^\s(\[]*{PER} ?(?:[kmg]?(?:w|va|j)|m3|therm|mmbtu|l|day|month|year)\b"
        if other := re.search(rf"{rate}|(?:{MONEY}) ?/ ?[^\s)\]]+(?=[)\]])|(?<=[(\[])[kmg]?w(?=[)\]])", text):
            return other[0]
        money = _hundredths(text)
        return f"{money}/kwh" if money else unsupported_unit(label, "price")
    energy, before = energies[-1][0], text[: energies[-1].start()]
    per = re.search(rf"{PER} ?$", before)
    last = ["", *re.findall(r"[^\s()\[\],;:-]+", before[: per.start()] if per else before)][-1]
    if re.search(r"\b(cents? (euros?|eur|usd|us|€)|c €) ?\W*(per )?$", before):
        return f"cents/{energy}"
    # Any three letters pass for a currency's code, but "net" or "VAT" may stand after the real money.
    is_money = last and find_unit("price", f"{last}/kwh")
    if is_money and (re.fullmatch(MONEY, last) or not _hundredths(text)):
        return f"{last.rstrip('.')}/{energy}"
    if (money := _hundredths(text)) or re.search(_PRICE_WORDS, text):
        return f"{money or ''}/{energy}"
    if per:
        return f"{last if per[0].startswith('/') else ''}/{energy}"
    return energy if re.search(_NOT_A_PRICE, text) else f"/{energy}"


def unknown_money(label: str) -> str | None:
    """Return the word before the "/kWh" of a price's heading, if it is not known as money."""
    found = re.search(r"[(\[] ?([^\s(\[/]+) ?/ ?[kmg]?wh", spaced(label))
    return found[1] if found and not find_unit("price", f"{found[1]}/kwh") else None


def _hundredths(text: str) -> str | None:
    """Return the hundredth that a heading names. A letter or two outside brackets may be a region."""
    found = re.search(
        rf"[(\[] ?(?:in )?({HUNDREDTHS})[)\]]|(¢|\b(?:(?:euro)?cents?|ct$|pence|[øo]re)\b)", text
    )
    return found and (found[1] or found[2])


def output_in(label: str) -> str | None:
    """Return the unit of a ready output's heading: a power, a power per rating, or a share."""
    text = re.sub(r"\d+(?:[.,]\d+)? ?(?:[km]?wp?\b|%)", " ", spaced(label))  # "5 kW" is a rating.
    unit = read_heading(label).unit or ""
    if re.search(rf"{PER} ?(?:m2|m\^2|s|h|day|year)\b", text.replace("wh/h", "w")):
        return unit or text
    per = re.search(rf"{PER} ?(?:rated |installed )?{_RATING}|(?<=[wh]) ([km]w)p?\b", text)
    power = re.search(_POWER, text.replace(per[0], " ", 1) if per else text)
    if per:
        rating = per[1] or per[2]
        return f"{power[1] if power else rating}/{rating}"
    # A W on its own outside brackets may be an array that faces west.
    if power and (power[1] != "w" or re.search(r"[(\[] ?w|\b(in|power|output|ac|dc|p|pv|wind) w\b", text)):
        return power[1]
    if share := re.search(r"%|\b(percent|pct)\b", text):
        return share[0]
    return unit if unit in {"pu", "-"} else unsupported_unit(label, "output_per_kw")
