"""Damage a JSON value at random, as a careless program or person might."""

from copy import deepcopy

ODD = [
    None,
    True,
    "",
    " ",
    "dock",
    "\x00",
    "\ud800",
    "9" * 400,
    -1,
    0,
    0.5,
    1e-320,
    1e308,
    10**30,
    [],
    [[]],
    {},
    {"x": 1},
]


def damaged(value, rng):
    value = deepcopy(value)
    for _ in range(rng.randint(1, 2)):
        owner, key = rng.choice(list(_places(value)))
        match rng.randrange(4):
            case 0:
                del owner[key]
            case 1 if isinstance(owner, list):
                owner.append(deepcopy(owner[key]))
            case 2:
                other, its_key = rng.choice(list(_places(value)))
                owner[key] = deepcopy(other[its_key])
            case _:
                owner[key] = deepcopy(rng.choice(ODD))
        if not value:
            break
    return value


def _places(value):
    for key, inner in value.items() if isinstance(value, dict) else enumerate(value) if isinstance(value, list) else ():
        yield value, key
        yield from _places(inner)
