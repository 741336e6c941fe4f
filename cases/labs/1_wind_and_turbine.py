# %% [markdown]
# # Lab 1: A wind record and a turbine
#
# A village on a plateau in north-east France is thinking of buying a wind turbine. You have one year of
# hourly wind, measured 80 m up on the nacelle of a turbine at La Haute Borne (ENGIE, Open Licence 2.0).
# How much energy would the village's turbine give, and when would it give none?
#
# **Aims.** After this lab you can
#
# - describe a wind record by its gaps, its direction and its Weibull distribution;
# - carry a wind speed to another height, and through a power curve;
# - explain why the mean speed does not tell you the energy, nor the energy the reliability.
#
# Run the cells in order. The questions are at the end.

# %%
import math

import numpy as np
import pandas as pd
import plotly.express as px

import models
import planner

px.defaults.template = "simple_white"

# %% [markdown]
# ## 1. Look at the record
#
# A *case* describes a site, its data and the equipment on offer. Before you calculate anything from a
# record, count its gaps and plot it. This one is in UTC, and begins an hour into the year.

# %%
case = planner.load_case(planner.example_path("haute-borne"))
wind = planner.measured_wind(case)
speed = wind["wind_speed"]

print(f"{len(speed):,} hours, of which {speed.isna().sum()} are missing")
print(f"Mean {speed.mean():.2f} m/s, standard deviation {speed.std():.2f} m/s, highest {speed.max():.1f} m/s")

# %%
px.line(speed.resample("D").mean(), title="The mean wind of each day").update_layout(
    xaxis_title="Date", yaxis_title="Wind speed at 80 m (m/s)", showlegend=False
).show()

# %% [markdown]
# ## 2. Where the energy comes from
#
# Air of density $\rho$ and speed $v$ carries $\frac{1}{2} \rho v^3$ watts through each square metre. The
# rose shows each direction's share of the hours, and its share of that energy.

# %%
sector = (wind["wind_direction"] / 30).round() % 12 * 30
rose = pd.DataFrame({"hours": speed.groupby(sector).count(), "energy": (speed**3).groupby(sector).sum()})
rose = 100 * rose / rose.sum()

px.line_polar(
    rose.melt(ignore_index=False, var_name="Share of").reset_index(),
    r="value",
    theta="wind_direction",
    color="Share of",
    line_close=True,
    template="plotly_white",
    title="Where the wind comes from (%, with north at 0°)",
).show()

# %% [markdown]
# ## 3. Fit a Weibull distribution
#
# Wind speeds are usually summed up by a shape $k$ and a scale $c$:
#
# $$f(v) = \frac{k}{c} \left(\frac{v}{c}\right)^{k-1} e^{-(v/c)^k}$$
#
# Justus's rule finds both from the mean $\bar v$ and the standard deviation $\sigma$:
# $k = (\sigma / \bar v)^{-1.086}$ and $c = \bar v / \Gamma(1 + 1/k)$.
#
# Expect only a rough fit. This anemometer stands behind a rotor, and does not see the free wind as a mast
# would. From here on we use the measured hours, and not the fitted curve.

# %%
k = (speed.std() / speed.mean()) ** -1.086
c = speed.mean() / math.gamma(1 + 1 / k)
print(f"k = {k:.2f}, c = {c:.2f} m/s")

v = np.linspace(0, 20, 201)
weibull = k / c * (v / c) ** (k - 1) * np.exp(-((v / c) ** k))

figure = px.histogram(speed, histnorm="probability density", nbins=40, title="The record and its Weibull fit")
figure.add_scatter(x=v, y=weibull, name="Weibull")
figure.update_traces(name="measured", selector=0)
figure.update_layout(xaxis_title="Wind speed at 80 m (m/s)", yaxis_title="Density (s/m)", legend_title=None)
figure.show()

# %% [markdown]
# ## 4. Go to the hub, and through the power curve
#
# The village's turbine is shorter than the one that measured the wind. The power law gives the wind at its
# hub, $v_\text{hub} = v \, (h_\text{hub} / h)^\alpha$, where $\alpha$ is the *shear*.
#
# The textbook's power curve rises with $v^3$ from the cut-in speed to the rated speed. Compare it with the
# maker's curve, which `turbine_output` reads. That function starts from the wind at 80 m, and also allows
# for the thinner air on the plateau and for 5 % of losses.

# %%
turbine = case.turbines["nps100"]
to_hub = models.power_law_ratio(
    height_m=case.wind.height_m, hub_height_m=turbine.hub_height_m, shear=case.wind.shear
)
print(f"At {turbine.hub_height_m:g} m the wind is {to_hub:.3f} times that at {case.wind.height_m:g} m")

RATED_KW = 90
textbook = {"rated_kw": RATED_KW, "cut_in": 3, "rated_speed": 12, "cut_out": 20}
curves = pd.DataFrame(
    {
        "textbook": models.cubic_power_kw(v, **textbook),
        "maker's, on site": planner.turbine_output(case, v / to_hub),
    },
    index=v,
)
px.line(curves.loc[:18], title="Two power curves for a 90 kW turbine").update_layout(
    xaxis_title="Wind speed at the hub (m/s)", yaxis_title="Output (kW)", legend_title=None
).show()

# %% [markdown]
# ## 5. A year's energy
#
# The *capacity factor* is the mean output over the rated power. We take the mean of the hours that were
# measured: a sum would count each gap as a calm.

# %%
output_kw = planner.turbine_output(case, speed)
energy_mwh = output_kw.mean() * 8760 / 1000
print(f"{energy_mwh:.0f} MWh a year, a capacity factor of {output_kw.mean() / RATED_KW:.1%}")

duration = output_kw.dropna().sort_values(ascending=False, ignore_index=True)
px.line(duration, title="The duration curve: the year's hours, best first").update_layout(
    xaxis_title="Hours in which the output is at least this", yaxis_title="Output (kW)", showlegend=False
).show()

# %% [markdown]
# ## 6. Lulls
#
# The duration curve hides the order of the hours, and a battery cares about little else. Call it a *lull*
# while the turbine gives under a tenth of its rating. These are the five longest.

# %%
in_lull = output_kw < 0.1 * RATED_KW
spell = (in_lull != in_lull.shift()).cumsum()  # a new number each time that a lull starts or ends
lulls = spell[in_lull].reset_index(name="spell").groupby("spell")["time"].agg(start="first", hours="size")

print(f"{in_lull.mean():.0%} of the hours lie in a lull")
lulls.nlargest(5, "hours").set_index("start")

# %% [markdown]
# ## Questions
#
# 1. Work out the wind's power density in W/m², with $\rho$ = 1.225 kg/m³, once from the mean speed and once
#    from the mean of the cubed speeds. Which is right, and why do they differ?
# 2. Suppose that the anemometer reads 5 % too high. By how much is the energy overstated? Why is the answer
#    neither 5 % nor $1.05^3 - 1$?
# 3. The shear of 0.16 is an assumption. Find the energy for 0.10 and for 0.25, with
#    `case.with_changes({"wind.shear": 0.10})`. More shear is often said to mean more energy: does it here?
# 4. What energy does the textbook curve give? Use the figures of steps 3 and 4 to explain the difference.
#    Is the rated power enough to describe a turbine?
# 5. The village uses 40 kW on average. A salesman says that two turbines make more than that, so that a
#    battery for one night will do. Check both halves of his claim.

# %%
