"""Small random microgrids with any mix of features."""

import numpy as np

from models.system import Battery, Designs, Generator, GridLink, Inverter, Reserve, Source, System
from models.timeline import GridHours, Timeline


def random_timeline(rng, names, *, hours=120, years=2, standby=True):
    gusts = np.repeat(rng.random((len(names), hours // 6 + 1)) ** 2, 6, axis=1)[:, :hours] * rng.uniform(2, 9)
    outputs = np.where(gusts < 0.5, -0.1 * standby, gusts * rng.uniform(0.7, 1.3, gusts.shape))
    return Timeline(
        load_kw=rng.uniform(2, 14, hours),
        output_kw=dict(zip(names, outputs, strict=True)),
        year_edges=np.linspace(0, hours, years + 1).astype(int),
        grid=GridHours(
            available=np.repeat(rng.random(hours // 4 + 1) < 0.7, 4)[:hours] * 1.0,
            import_price=rng.uniform(-0.05, 0.6, hours),
            export_price=rng.uniform(-0.05, 0.2, hours),
        ),
    )


def random_microgrid(seed, *, ageing=False):
    """Return a system, a timeline and more designs than one block holds."""
    rng = np.random.default_rng(seed)
    plain = rng.random() < 0.3  # these take the leaner kernels

    def some(low, high):
        return rng.uniform(low, high) * (rng.random() < 0.6)

    def extra(low, high):
        return some(low, high) * (not plain)

    def priced():
        return dict(
            capital=some(0, 900),
            replacement=some(0, 900),
            om_per_year=some(0, 40),
            life_years=rng.uniform(2, 30),
        )

    sources = tuple(
        Source(
            name=f"s{k}", kind=("wind", "pv")[k % 2], degradation_per_year=ageing * some(0, 0.05), **priced()
        )
        for k in range(rng.integers(0, 5))
    )
    min_soc = some(0, 0.4)
    battery = Battery(
        name="battery",
        capacity_kwh=rng.choice([2, 9, 400]),
        max_charge_kw=rng.uniform(0.3, 4),
        max_discharge_kw=rng.uniform(0.3, 4),
        charge_efficiency=1 - some(0, 0.3),
        discharge_efficiency=1 - some(0, 0.3),
        min_soc=min_soc,
        initial_soc=rng.uniform(min_soc, 1) if rng.random() < 0.5 else None,
        self_discharge_per_day=extra(0, 0.3),
        fade_per_year=ageing * some(0, 0.1),
        life_cycles=rng.uniform(100, 2000),
        **priced(),
    )
    generator = Generator(
        name="generator",
        rated_kw=rng.uniform(2, 9),
        min_load_fraction=some(0.1, 0.9),
        idle_fuel_l_per_hour=some(0, 1),
        fuel_l_per_kwh=rng.uniform(0.1, 0.4),
        fuel_price=rng.uniform(0.2, 2),
        om_per_hour=some(0, 1),
        life_hours=rng.uniform(3000, 30000),
        **priced(),
    )
    system = System(
        sources=sources,
        batteries=(battery,),
        generators=(generator,) if rng.random() < 0.7 else (),
        inverter=Inverter(name="inverter", rated_kw=5, **priced()) if extra(1, 2) else None,
        inverter_efficiency=1 - some(0, 0.2),
        grid=GridLink(import_limit_kw=rng.uniform(1, 12), export_limit_kw=some(1, 9), fixed_per_year=9)
        if extra(1, 2)
        else None,
        reserve=Reserve(load_fraction=extra(0, 0.3), wind_fraction=extra(0, 0.5), pv_fraction=extra(0, 0.5)),
        set_point_soc=rng.uniform(min_soc, 1),
        backup_soc=extra(0, 1),
        load_growth_per_year=ageing * some(0, 0.1),
        fuel_escalation_per_year=ageing * some(0, 0.1),
    )
    drawn = rng.integers(0, 4, (75, len(system.components) + 1))
    designs = Designs(drawn[:, :-1], drawn[:, -1] % (1 if plain else 3))
    return system, random_timeline(rng, [source.name for source in sources]), designs
