"""The names under which WMS and ERP exports list each field."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from app.intake.tables.spelling.numbers import is_number

_SUFFIX = re.compile(r"(?:[\s_-]+in)?[\s_-]+(?:utc|gmt|kg|g|lbs?|oz|l|ml|[cd]?m[3³]|[cm]?m|ft)$", re.IGNORECASE)
_DATE_OR_SERVICE = re.compile(
    r"\d{4}-\d\d-\d\d(?:$|[ T])|\d\d?([./])\d\d?\1\d{2,4}\b"
    r"|(?:standard|express|economy|pickup|dhl|ups|dpd|fedex|yes|no)\b\D*$",
    re.IGNORECASE,
)


def fold(header: str) -> str:
    """Keep just a header's letters and digits, with no case and no accents."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", header).casefold()))


def bare(header: str) -> str:
    """Fold a header, without any unit or time zone in brackets, or at its end."""
    return fold(_SUFFIX.sub("", re.sub(r"[(\[].*", "", header[:100], flags=re.DOTALL).strip()))


@dataclass(frozen=True)
class Column:
    """A `vague` name counts only where no column has one of `names`: beside "SKU", "Item" is a line's number."""

    field: str
    names: str = ""
    vague: str = ""
    ending: str = ""  # as a last resort, the one header that ends with this
    suits: Callable[[str, set[str]], bool] = lambda header, values: True  # whether a vague column holds this field

    def find(self, headers: Sequence[str]) -> list[int]:
        """`headers` are as `bare` gives them."""
        return self.clear(headers) or self.possible(headers)

    def clear(self, headers: Sequence[str]) -> list[int]:
        return [index for index, header in enumerate(headers) if header in self._tiers[0]]

    def possible(self, headers: Sequence[str]) -> list[int]:
        last_resort = [index for index, header in enumerate(headers) if self.ending and header.endswith(self.ending)]
        found = [index for index, header in enumerate(headers) if header in self._tiers[1]]
        return found or last_resort * (len(last_resort) == 1)

    @cached_property
    def _tiers(self) -> list[set[str]]:
        return [set(map(fold, names.split(","))) - {""} for names in (f"{self.field},{self.names}", self.vague)]


def _most(values: set[str], test: Callable[[str], object]) -> bool:
    """A total or a second header may stand among them."""
    return 3 * sum(bool(test(value)) for value in values) >= 2 * len(values)


def _holds_order_ids(header: str, values: set[str]) -> bool:
    """A "Source" may be the sales channel, a "Delivery" a date or a carrier, and a "Name" is an id only with its #."""
    if header == "name":
        return bool(values) and _most(values, re.compile(r"#\S*\d").match)
    if header == "source":
        return _most(values, re.compile(r"\d").search)
    return not values or not _most(values, _DATE_OR_SERVICE.match)


def _holds_numbers(header: str, values: set[str]) -> bool:
    return _most(values, lambda value: len(value) < 8 and is_number(value))


def _each(stems: str, endings: Iterable[str] = ("", "id", "no", "nr", "nbr", "num", "number", "code", "key")) -> str:
    return ",".join(stem + ending for stem in stems.split(",") for ending in endings)


def _numbered(stems: str) -> str:
    return _each(stems, ("id", "no", "nr", "nbr", "num", "number", "code", "key", "ref", "reference"))


# What is still to be picked. What has been picked, shipped or confirmed is never taken unasked.
_KINDS = (
    ",order,ordered,ord,pick,to pick,requested,req,required,allocated,alloc,ship,to ship,line,item,line item,"
    "delivery,open,target,base,purchased"
)
_QUANTITIES = ",".join(
    f"{kind}{stem},{stem}{kind}" for stem in ("qty", "quantity", "units") for kind in _KINDS.split(",")
)

ORDER_ID = Column(
    "order_id",
    f"{_numbered('order,ord,sales order,so,customer order,pick order')},order,sales order,so,customer order,pick order,"
    "Auftrag,Auftragsnummer,Auftragsnr,Bestellnummer,commande,no commande,pedido,订单,订单号,订单编号",
    f"{_each('delivery,outbound delivery,shipment,document,sales document,source')},VBELN,Lieferung,单号,出库单号,name",
    suits=_holds_order_ids,
)
SKU = Column(
    "sku",
    f"{_each('sku,material')},{_numbered('item,product,article,part')},stock code,item sku,product sku,line item sku,"
    "MATNR,Artikelnummer,Artikelnr,Materialnummer,商品编码,物料编码,物料号,货号",
    "item,product,article,part,Artikel,articulo,producto,商品,物料",
)
QUANTITY = Column(
    "quantity",
    f"{_QUANTITIES},pcs,pieces,eaches,qnty,Menge,Anzahl,Stück,LFIMG,KWMENG,quantité,qté,cantidad,数量,拣货数量",
    "ordered,requested,to pick",
    suits=_holds_numbers,
)
BIN = Column(
    "bin",
    f"{_each('bin,storage bin,source bin,from bin,pick bin,bin location,pick location,pick face')},bin name,"
    "source storage bin,LGPLA,VLPLA,Lagerplatz,Lagerfach,库位,货位,储位,库位编码,库位号",
    f"{_each('location,loc,storage location,from location,from loc,source location,locator,wms location')},"
    "location name,Lagerort,emplacement,ubicación",
)
_AXIS = "{0} coordinate,{0} coord,coord {0},coordinate {0},{0} position,{0} pos,pos {0},position {0},{0} Koordinate"
PLACE = {
    column.field: column
    for column in (
        Column("block", f"{_numbered('block')},区块"),
        Column("aisle", f"{_numbered('aisle')},Gang,Gasse,allée,pasillo,巷道"),
        Column("rack", f"{_numbered('rack')},rack row,Regal,货架", "row"),
        Column("side", "Seite,côté,lado"),
        Column("level", f"{_numbered('level')},Ebene,niveau,nivel,层", "shelf,tier"),
        Column("slot", _numbered("slot"), "bay,Fach,列"),
        Column("node", f"{_numbered('node')},Knoten,节点"),
        Column("x", _AXIS.format("x")),
        Column("y", _AXIS.format("y")),
        Column("map_id", "map"),
    )
}
HIGHEST_LEVEL_IN_Z = 30
_VOLUME = "unit vol,unit cube,volume per unit,item volume,piece volume"
_WEIGHT = "unit wt,weight per unit,item weight,piece weight"
ORDER_FIELDS = (
    Column("totes", "tote count"),
    Column("release_at", "release,released,released at,release time,release date,not before"),
    Column("due_at", "due,due time,due date,due by,cut off,cut off time,deadline,ship by"),
    Column("priority", "prio,order priority"),
    Column("group", "order group,pick group"),
    Column("current_batch", f"{_numbered('current batch')},{_each('pick batch,pick list,pick trip')}"),
)


def for_lines(place_fields: Sequence[str]) -> tuple[Column, ...]:
    """Not read here: "Weight" may be the whole line's, "Batch" the goods' lot, and "Position" the line's number."""
    loads = Column("unit_volume", _VOLUME), Column("unit_weight", _WEIGHT)
    return ORDER_ID, SKU, QUANTITY, *loads, BIN, *(PLACE[field] for field in place_fields), *ORDER_FIELDS


def for_bins(place_fields: Sequence[str]) -> tuple[Column, ...]:
    place = PLACE | {"slot": replace(PLACE["slot"], vague=f"{PLACE['slot'].vague},position")}
    if "x" in place_fields:
        place["level"] = replace(PLACE["level"], vague=f"{PLACE['level'].vague},z", suits=_holds_levels)
    return Column("bin", BIN.names, f"{BIN.vague},name,code", ending="location"), *(
        place[field] for field in place_fields
    )


def _holds_levels(header: str, values: set[str]) -> bool:
    """A "z" may be a height."""
    return header != "z" or values <= set(map(str, range(1, HIGHEST_LEVEL_IN_Z + 1)))


ITEMS = (
    SKU,
    Column("unit_volume", _VOLUME, "volume,vol,cube,Volumen,体积"),
    Column("unit_weight", _WEIGHT, "weight,gross weight,Gewicht,poids,peso,重量"),
    Column("bin", f"{BIN.names},default bin,home bin,primary bin,fixed bin", BIN.vague),
)


def for_stock(place_fields: Sequence[str]) -> tuple[Column, ...]:
    """A date is a rank only if the user says so: it may be one that does not matter."""
    on_hand = "on hand,qty on hand,on hand qty,quantity on hand,qty,stock,stock qty,in stock,Bestand,Menge,库存,数量"
    quantity = Column("quantity", on_hand, "available,available qty,qty available,units,pieces")
    return SKU, quantity, Column("rank"), BIN, *(PLACE[field] for field in place_fields)
