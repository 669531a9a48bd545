"""Units of weight and volume, under their usual names."""

import re
import unicodedata


def _table(sizes: dict[str, float]) -> dict[str, float]:
    return {name: size for names, size in sizes.items() for name in names.split()}


# In kilograms, and in litres. A "ton" may be any of three.
SIZES = {
    "weight": _table(
        {
            "mg milligram": 1e-6,
            "g gr grm gram gramm gramme 克": 1e-3,
            "kg kgm kilo kilogram kilogramm kilogramme 千克 公斤": 1,
            "t to tne tonne metricton 吨": 1e3,
            "lb lbr pound": 0.45359237,
            "oz ounce": 0.028349523125,
        }
    ),
    "volume": _table(
        {
            "mm3": 1e-6,
            "ml cm3 ccm cc millilitre milliliter": 1e-3,
            "cl": 1e-2,
            "l ltr dm3 cdm litre liter 升": 1,
            "m3 cbm cubicmetre cubicmeter 立方米": 1e3,
            "in3 cuin cubicinch": 0.016387064,
            "ft3 cuft cft cubicfoot cubicfeet": 28.316846592,
        }
    ),
}
_OTHERS = {"pc", "pcs", "piece", "ea", "each", "unit", "st", "stk", "stück", "m", "cm", "mm", "in", "ft", "件", "个"}


def _key(name: str) -> str:
    key = re.sub(r"[\s.^]", "", unicodedata.normalize("NFKC", name).casefold())
    return re.sub(r"(/|per)(pc|pcs|piece|ea|each|unit|st|stk)$", "", key).removesuffix("s")


def size_of(kind: str, name: str) -> float | None:
    return SIZES[kind].get(_key(name))


def is_unit(name: str) -> bool:
    return _key(name) in _OTHERS or any(size_of(kind, name) for kind in SIZES)


def unit_in(header: str) -> str:
    """Return what stands in a header's brackets, or else its last word."""
    found = re.search(r"[(\[]\s*(?:in\s+)?([^()\[\]]+?)\s*[)\]]", header) or re.search(r"[\s_-]([^\s_-]+)$", header)
    return found[1] if found else ""
