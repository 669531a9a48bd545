"""The names under which WMS and ERP exports list each field."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property


def fold(header: str) -> str:
    """Keep just a header's letters and digits, with no case and no accents."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", header).casefold()))


def bare(header: str) -> str:
    """Fold a header, without any unit in brackets."""
    return fold(re.sub(r"[(\[].*", "", header[:100]))


@dataclass(frozen=True)
class Column:
    """A `vague` name counts only where no column has one of `names`: beside "SKU", "Item" is a line's number."""

    field: str
    names: str = ""
    vague: str = ""
    ending: str = ""  # as a last resort, the one header that ends with this

    def find(self, headers: Sequence[str]) -> list[int]:
        """`headers` are as `bare` gives them."""
        for names in self._tiers:
            if found := [index for index, header in enumerate(headers) if header in names]:
                return found
        found = [index for index, header in enumerate(headers) if self.ending and header.endswith(self.ending)]
        return found if len(found) == 1 else []

    @cached_property
    def _tiers(self) -> list[set[str]]:
        return [set(map(fold, names.split(","))) - {""} for names in (f"{self.field},{self.names}", self.vague)]


def _each(stems: str, endings: Iterable[str] = ("", "id", "no", "nr", "nbr", "num", "number", "code", "key")) -> str:
    return ",".join(stem + ending for stem in stems.split(",") for ending in endings)


def _numbered(stems: str) -> str:
    return _each(stems, ("id", "no", "nr", "nbr", "num", "number", "code", "key", "ref", "reference"))


_KINDS: tuple[str, ...] = (
    "",
    "order",
    "ordered",
    "ord",
    "pick",
    "picked",
    "to pick",
    "requested",
    "req",
    "required",
    "allocated",
)
_KINDS += ("alloc", "shipped", "ship", "line", "item", "delivery", "open", "target", "actual", "confirmed", "base")
_QUANTITIES = ",".join(f"{kind}{stem},{stem}{kind}" for stem in ("qty", "quantity", "units") for kind in _KINDS)

ORDER_ID = Column(
    "order_id",
    f"{_numbered('order,ord,sales order,so,customer order,pick order')},order,sales order,so,customer order,pick order,"
    "Auftrag,Auftragsnummer,Auftragsnr,Bestellnummer,commande,no commande,pedido,订单,订单号,订单编号",
    f"{_each('delivery,outbound delivery,shipment,document,sales document,source')},VBELN,Lieferung,单号,出库单号",
)
SKU = Column(
    "sku",
    f"{_each('sku,material')},{_numbered('item,product,article,part')},stock code,item sku,product sku,MATNR,"
    "Artikelnummer,Artikelnr,Materialnummer,商品编码,物料编码,物料号,货号",
    "item,product,article,part,Artikel,articulo,producto,商品,物料",
)
QUANTITY = Column(
    "quantity",
    f"{_QUANTITIES},pcs,pieces,eaches,qnty,Menge,Anzahl,Stück,LFIMG,KWMENG,quantité,qté,cantidad,数量,拣货数量",
)
BIN = Column(
    "bin",
    f"{_each('bin,storage bin,source bin,from bin,pick bin,bin location,pick location,pick face')},bin name,"
    "source storage bin,LGPLA,VLPLA,Lagerplatz,Lagerfach,库位,货位,储位,库位编码,库位号",
    f"{_each('location,loc,storage location,from location,from loc,source location,locator,wms location')},"
    "location name,Lagerort,emplacement,ubicación",
)
_SIDE = Column("side", "Seite,côté,lado")
_LEVEL = Column("level", f"{_numbered('level')},Ebene,niveau,nivel,层", "shelf,tier")
RACK_PLACE = (
    Column("block", f"{_numbered('block')},区块"),
    Column("aisle", f"{_numbered('aisle')},Gang,Gasse,allée,pasillo,巷道"),
    _SIDE,
    _LEVEL,
    Column("slot", _numbered("slot"), "bay,Fach,列"),
)
_AXIS = (
    "{0} coordinate,{0} coord,coord {0},coordinate {0},{0} position,{0} pos,pos {0},position {0},{0} Koordinate,{0}坐标"
)
MAP_PLACE = (
    Column("node", f"{_numbered('node')},Knoten,节点"),
    Column("x", _AXIS.format("x")),
    Column("y", _AXIS.format("y")),
    Column("map_id", "map"),
    _SIDE,
    _LEVEL,
)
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


def for_lines(floor: str) -> tuple[Column, ...]:
    """Not read here: "Weight" may be the whole line's, "Batch" the goods' lot, and "Position" the line's number."""
    loads = Column("unit_volume", _VOLUME), Column("unit_weight", _WEIGHT)
    return ORDER_ID, SKU, QUANTITY, *loads, BIN, *(RACK_PLACE if floor == "layout" else MAP_PLACE), *ORDER_FIELDS


def for_bins(floor: str) -> tuple[Column, ...]:
    name = Column("bin", BIN.names, f"{BIN.vague},name,code", ending="location")
    if floor == "layout":
        return name, *RACK_PLACE[:-1], replace(RACK_PLACE[-1], vague=f"{RACK_PLACE[-1].vague},position")
    return name, *MAP_PLACE[:-1], replace(_LEVEL, vague=f"{_LEVEL.vague},z")


ITEMS = (
    SKU,
    Column("unit_volume", _VOLUME, "volume,vol,cube,Volumen,体积"),
    Column("unit_weight", _WEIGHT, "weight,gross weight,Gewicht,poids,peso,重量"),
    Column("bin", f"{BIN.names},default bin,home bin,primary bin,fixed bin", BIN.vague),
)
