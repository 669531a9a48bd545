"""Plans and chains of replans with no server, through the stored forms that the service uses."""

import gzip
import json
from datetime import datetime, timedelta
from typing import NamedTuple

from app.intake.faults import Faults
from app.intake.json_text import parse_json
from app.intake.window import check_window
from app.jobs.documents import pack_basis, pack_plan, pack_window, unpack_basis, unpack_plan, unpack_window
from app.planning.plan import plan_window
from app.replanning.basis import Parent
from app.replanning.events import check_replan
from app.replanning.merge import replan_window
from app.settings import Settings

STARTS_AT = "2026-03-24T08:00:00+00:00"


def at(seconds):
    return (datetime.fromisoformat(STARTS_AT) + timedelta(seconds=seconds)).isoformat()


def checked(window, **settings):
    body = window if isinstance(window, bytes) else json.dumps(window).encode()
    return check_window(parse_json(body, Settings(**settings)), Faults(Settings(**settings)))


def unpack(stored):
    """Return a stored document as the plain JSON that a client gets."""
    return json.loads(gzip.decompress(stored))


class Stored(NamedTuple):
    packed_window: bytes
    packed_plan: bytes
    packed_basis: bytes | None = None

    @property
    def window(self):
        return unpack(self.packed_window)

    @property
    def plan(self):
        return unpack(self.packed_plan)

    def replan(self, request):
        basis = self.packed_basis and unpack_basis(self.packed_basis)
        parent = Parent(unpack_window(self.packed_window), unpack_plan(self.packed_plan), basis, None)
        window, basis = check_replan(json.loads(json.dumps(request)), parent, Faults(Settings()))
        window, basis = pack_window(window), pack_basis(basis)
        plan = replan_window(unpack_window(window), unpack_basis(basis), lambda: False, lambda progress: None)
        return Stored(window, pack_plan(plan, plan.batches), basis)


def planned(window):
    window = checked({"starts_at": STARTS_AT} | window)
    return Stored(pack_window(window), pack_plan(*plan_window(window, lambda: False, lambda progress: None)))
