"""Columns that are no field, and yet tell how the fields are to be read. Each is known by its folded header."""

import re

from app.intake.tables.spelling.headers import bare

_UNIT = "(uom|unit|units|unitofmeasure|einheit|单位)(code|name)?"
WEIGHT_UNIT = re.compile(f"(gross|net|unit)?(weight|wt|gewichts?|重量){_UNIT}|(uom|unitof)weight|gewei")
VOLUME_UNIT = re.compile(f"(unit)?(volume|vol|cube|volumen|体积){_UNIT}|(uom|unitof)volume|voleh")
QUANTITY_UNIT = re.compile(f"(qty|quantity|order|sales|mengen)?{_UNIT}|um|me|vrkme")
PACK_SIZE = re.compile(
    r"conversion(factor)?|uomconversion.*|(qty|quantity|units|pcs|pieces)per.*|(pack|case|box)(size|qty|quantity)"
)
DONE_QUANTITY = re.compile(
    r".*(cancell?ed|returned|picked|shipped|delivered|fulfilled|confirmed|handled|done|actual|geliefert|istmenge).*"
)
OTHER_QUANTITY = re.compile(
    r"(?!.*(onhand|avail|instock|bestand|total|min|max|reorder|invoice|billed|price|per))"
    r".*(qty|quantity|quantite|menge|cantidad|数量|outstanding|remaining|^ordered$|^open$).*"
)
CANCELLED = re.compile(
    r"(is|order|line|date)?(cancell?(ed|ation)?|storniert|storno|void(ed)?|deleted|onhold|取消)(at|on|date|flag|time)?"
)
STATUS = re.compile(r".*(status|状态)|(order|line)?state")
ACTION = re.compile(
    r".*(action|activity|movement|operation|direction|vorgang|bewegung)(type|code|sart)?|(line|task|work|doc|document|order)?type"
)
SITE = re.compile(
    r"(from|source|ship|shipfrom)?(warehouse|whse?|wh|site|plant|facility|dc|branch|werks?|lager|lagernummer|lgnum|仓库)(id|no|code|name|number)?"
)
OWNER = re.compile(r"(client|owner|storer|company|customer|mandant|shop|store|货主)(id|no|code|name|number)?")
WAVE = re.compile(r"(pick|picking)?(wave|welle|波次)(id|no|nr|number|code|name)?|(shift|schicht)(id|no|name)?")
DAY = re.compile(
    r"(?!.*(expir|bestbefore|useby|mhd|haltbar|birth|manufact|production|update|modified|cancel|lot))"
    r"(.*(date|datum|day|time|zeit|created|placed|released|ordered|picked|shipped|日期|时间).*|when|tag)"
)

_ALL = (
    OWNER,
    WAVE,
    DAY,
    WEIGHT_UNIT,
    VOLUME_UNIT,
    QUANTITY_UNIT,
    PACK_SIZE,
    DONE_QUANTITY,
    OTHER_QUANTITY,
    CANCELLED,
    STATUS,
    ACTION,
    SITE,
)


def is_telling(header: str) -> bool:
    name = bare(header)
    return any(kind.fullmatch(name) for kind in _ALL)
