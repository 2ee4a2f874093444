"""Planning a shop's period in the background. The plan itself goes into the shop's file."""

from __future__ import annotations

from optimizer import Progress
from sim.shop.shop import Shop
from sim.store.tasks import Store
from sim.store.working import Work

KIND = "shop plan"


def add_shop_plan(store: Store, shop: Shop, effort: float | None = None) -> int:
    request = {"shop": str(shop.path.absolute()), "effort": effort}
    return store.add(KIND, f"{shop.path.name}, period {shop.period}", request)


def do_shop_plan(work: Work) -> None:
    request = work.store.document(work.id, "request", KIND)
    shop = Shop(request["shop"])
    work.report(Progress(0.0, f"Planning period {shop.period}"))
    plan = shop.plan(effort=request["effort"], cancelled=work.cancelled)
    work.result = {"period": plan.period, "number": plan.number}
