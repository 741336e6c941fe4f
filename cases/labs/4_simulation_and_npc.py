# %% [markdown]
# # Lab 4: Hourly simulation and net present cost, by hand
#
# Every plan rests on two calculations: a simulation that says whether the lights stay on, and a cash flow
# that says what it costs. You will do both yourself, for a settlement of 10 kW at Sand Point, Alaska, and
# check the planner against your answers. The weather is NREL's typical year (TMY3); the load and the prices
# are illustrative.
#
# **Aims.** After this lab you can
#
# - simulate a battery hour by hour, with its limits and losses;
# - account for every kilowatt-hour of a year;
# - discount purchases, replacements and salvage to a net present cost (NPC) and a cost of energy.
#
# Run the cells in order. The questions are at the end.

# %%
import pandas as pd
import plotly.express as px

import models
import planner

px.defaults.template = "simple_white"

# %% [markdown]
# ## 1. The design
#
# Two turbines of 15 kW, 100 PV arrays of 2 kW and 75 battery units of 10 kWh share a bus, and an inverter
# feeds the load from it. From the planner's simulation we borrow only the load and what the wind and the sun
# give. All are in kW, and a step is an hour, so each is also that hour's kWh.

# %%
case = planner.load_case(planner.example_path("sand-point"))
design = {"excel15": 2, "array": 100, "lfp": 75}
simulation = planner.simulate(case, design, wind_model="measured")
hourly, plan = simulation.hourly, simulation.plan

given = hourly[["load_kw", "wind_kw", "pv_kw"]]
COLOURS = {"load_kw": "black", "wind_kw": "skyblue", "pv_kw": "orange", "unserved_kw": "crimson"}
monthly = given.resample("MS").mean()
px.line(monthly, markers=True, color_discrete_map=COLOURS, title="The mean of each month").update_layout(
    xaxis_title="Month", xaxis_tickformat="%b", yaxis_title="Power (kW)", legend_title=None
).show()

# %% [markdown]
# ## 2. Simulate the battery
#
# A surplus charges the battery, and the rest is curtailed. A deficit discharges it, and the rest goes
# unserved. Each flow is the least of three things: what is wanted, the power limit, and the room or the
# charge that is left.

# %%
battery, units = case.batteries["lfp"], design["lfp"]
full_kwh = units * battery.capacity_kwh
empty_kwh = battery.min_soc * full_kwh
eta_in, eta_out, eta_inverter = (
    battery.charge_efficiency,
    battery.discharge_efficiency,
    case.inverter.efficiency,
)


def by_hand(stored_kwh: float) -> pd.DataFrame:
    """Return the year's hours, starting with this much in the battery."""
    rows = []
    for load, wind, pv in given.itertuples(index=False):
        net = wind + pv - load / eta_inverter
        surplus, deficit = max(net, 0), max(-net, 0)
        charge = min(surplus, units * battery.max_charge_kw, (full_kwh - stored_kwh) / eta_in)
        discharge = min(deficit, units * battery.max_discharge_kw, (stored_kwh - empty_kwh) * eta_out)
        stored_kwh += charge * eta_in - discharge / eta_out
        # An idle turbine draws a little power, so the deficit can exceed the load.
        unserved = min((deficit - discharge) * eta_inverter, load)
        rows.append((charge, discharge, surplus - charge, unserved, stored_kwh))
    columns = ["charge_kw", "discharge_kw", "spilled_kw", "unserved_kw", "stored_kwh"]
    return pd.DataFrame(rows, given.index, columns)


# %% [markdown]
# How full is the battery on 1 January? Any charge that we simply assume is free energy. So run the year
# once, and start again with the charge that it ended on. Then compare every hour with the planner's.

# %%
start_kwh = by_hand(full_kwh)["stored_kwh"].iloc[-1]
mine = by_hand(start_kwh)

difference = (mine - hourly[mine.columns]).abs().max()
unserved_fraction = mine["unserved_kw"].sum() / given["load_kw"].sum()
print(f"The largest difference from the planner, in any hour and column: {difference.max():.6f}")
print(f"Unserved: {unserved_fraction:.3%} by hand, {plan.unserved_fraction:.3%} by the planner")

# %% [markdown]
# ## 3. When the lights go out
#
# First the whole year's charge, and then the days around the worst one.

# %%
soc = 100 * mine["stored_kwh"] / full_kwh
charge = pd.DataFrame({"day": mine.index.day_of_year, "hour": mine.index.hour, "soc": soc})
px.imshow(
    charge.pivot(index="hour", columns="day", values="soc"),
    labels={"x": "Day of the year", "y": "Hour of the day", "color": "Charge (%)"},
    aspect="auto",
    origin="lower",
    title="The battery's state of charge",
).show()

# %%
worst_day = mine["unserved_kw"].resample("D").sum().idxmax()
days = given.join(mine).loc[worst_day - pd.Timedelta(days=7) : worst_day + pd.Timedelta(days=3)]

figure = px.line(days[list(COLOURS)], color_discrete_map=COLOURS, title="Around the worst day")
figure.update_traces(fill="tozeroy", selector={"name": "unserved_kw"})
figure.update_layout(xaxis_title="Date", yaxis_title="Power (kW)", legend_title=None).show()
px.area(days["stored_kwh"], height=300).update_layout(
    xaxis_title="Date", yaxis_title="Stored energy (kWh)", legend_title=None
).show()

# %% [markdown]
# ## 4. Write down the payments
#
# Prices are in today's money. Each component is bought in year 0, maintained at the end of every year, and
# replaced when its life ends. When the project ends, the unused share of its life is credited as *salvage*,
# at the price of a replacement.

# %%
years, rate = case.economics.years, case.economics.discount_rate
equipment = {**case.turbines, **case.pv, **case.batteries}

cash = pd.DataFrame(0.0, index=range(years + 1), columns=["capital", "O&M", "replacement", "salvage"])
for name, count in design.items():
    part = equipment[name]
    life = int(part.life_years)
    price_again = part.capital if part.replacement is None else part.replacement
    purchases = range(0, years, life)
    life_left = purchases[-1] + life - years

    cash.loc[0, "capital"] += count * part.capital
    cash.loc[1:, "O&M"] += count * part.om_per_year
    cash.loc[purchases[1:], "replacement"] += count * price_again
    cash.loc[years, "salvage"] -= count * price_again * life_left / life

px.bar(
    cash, color_discrete_sequence=px.colors.qualitative.Safe, title="The payments, before discounting"
).update_layout(xaxis_title="Year", yaxis_title="Payment ($)", legend_title=None).show()

# %% [markdown]
# ## 5. Discount them
#
# At the real discount rate $i$, a payment in year $t$ is worth $(1 + i)^{-t}$ of itself today. The NPC is
# the sum of those present values. The *capital recovery factor* spreads it evenly over $N$ years, and gives
# the levelised cost of energy:
#
# $$\text{CRF} = \frac{i}{1 - (1 + i)^{-N}} \qquad
# \text{LCOE} = \frac{\text{NPC} \times \text{CRF}}{\text{energy served in a year}}$$

# %%
present = cash.mul((1 + rate) ** -cash.index, axis="index").sum()
npc = present.sum()

served_kwh = given["load_kw"].sum() - mine["unserved_kw"].sum()
lcoe = npc * models.capital_recovery_factor(rate=rate, years=years) / served_kwh

print(f"NPC:  {npc:,.0f} $ by hand, {plan.npc:,.0f} $ by the planner")
print(f"LCOE: {lcoe:.4f} $/kWh by hand, {plan.lcoe:.4f} $/kWh by the planner")
present.round().to_frame("present value ($)")

# %% [markdown]
# ## Questions
#
# 1. Account for the year's energy: what shares of the wind's and the sun's output are served, curtailed, lost
#    in the battery and lost in the inverter? Why does a sensible design curtail so much?
# 2. In which months is load unserved? In those hours, is the battery short of energy or of power?
# 3. Find the present value of the battery's replacement with a pocket calculator, and the salvage of the PV.
# 4. A bank quotes 8 % a year, and inflation is 2.5 %. Which rate belongs in step 5, and what are the NPC and
#    the LCOE at that rate? Why do they move in opposite directions?
# 5. Use `planner.evaluate` to try 25, 50, 75, 100 and 125 battery units. What does one more kWh served cost
#    at each step? What would you suggest to the settlement?

# %%
