# %% [markdown]
# # Lab 6: Scenario reduction and the stochastic program
#
# The village of Lab 1 must buy its equipment before it knows the weather. A *two-stage stochastic program*
# states just that. It chooses one design $x$ now, and then the best operation $y_s$ in each scenario $s$,
# which has the probability $p_s$:
#
# $$\min_x \; \Big[ \text{cost of } x + \sum_s p_s \min_{y_s} \, \text{cost of operating } x
# \text{ in scenario } s \Big]$$
#
# The program grows with each scenario, so it is common to keep only a few typical days. You will see what
# that keeps and what it loses. The wind is from La Haute Borne (ENGIE, Open Licence 2.0) and ERA5 (modified
# Copernicus Climate Change Service information).
#
# **Aims.** After this lab you can
#
# - reduce a year to a few weighted days, and measure what is lost;
# - test a program's promise by replaying its design, hour by hour;
# - work out and interpret the value of the stochastic solution, and of perfect information.
#
# Run the cells in order. The questions are at the end.

# %%
import pandas as pd
import plotly.express as px

import planner

px.defaults.template = "simple_white"

settings = {
    "study.wind_models": ["measured"],
    "trust.wind_model": "measured",  # these two keys skip checks that we do not need here
    "trust.interval": False,
}
case = planner.load_case(planner.example_path("haute-borne"), settings)

# %% [markdown]
# ## 1. Six days for a year
#
# A day of one turbine's output is a point with 24 coordinates. *Fast forward selection* picks days one at a
# time, always the one that brings the year's days closest to their nearest pick. Each pick then takes the
# probability of all the days that it stands for. The few days with a gap in the record are left out.

# %%
six = planner.reduce(case, 6, on="output")
six.report().figure("nps100_output_kw").show()
six.to_frame().set_index("scenario")[["date", "stands_for", "probability", "mean_nps100_output_kw"]].round(2)

# %% [markdown]
# ## 2. How many days are enough?
#
# The *transport distance* is the mean Euclidean distance from a real day to the scenario that stands for
# it. It is 0 when every day is kept.

# %%
reductions = {count: planner.reduce(case, count, on="output") for count in (1, 2, 5, 10, 20, 40, 80, 160)}
distance = pd.Series({count: found.transport_distance for count, found in reductions.items()})

px.line(distance, markers=True, log_x=True, title="What the reduction loses").update_layout(
    xaxis={"title": "Days kept", "tickvals": distance.index},
    yaxis={"title": "Transport distance (kW)", "rangemode": "tozero"},
    showlegend=False,
).show()

# %% [markdown]
# ## 3. Size on typical days
#
# The method `stochastic-days` reduces the days of wind, sun and load together, and solves the program on
# them. At most 1 % of the load may go unserved. There are two ways to treat the battery:
#
# - `daily`: each day ends with the charge that it began with;
# - `linked`: the charge passes along the real calendar, in which each day is played by its scenario.
#
# The program *promises* an unserved share. The planner then *replays* its design on all the real hours,
# which are the measured year of wind under each of ten drawn years of sun. The last row
# is the proven optimum for those hours.

# %%
plans = {}
for storage in ("daily", "linked"):
    for days in (5, 20, 80):
        changed = case.with_changes({"stochastic.days": days, "stochastic.storage": storage})
        plans[storage, days] = planner.run(changed, methods=["stochastic-days"]).find()
plans["every hour", 365] = planner.run(case, methods=["exact"]).find()

sized = pd.DataFrame(
    {
        **plan.design,
        "storage_kwh": plan.storage_kwh,
        "npc": round(plan.npc, -3),
        "promised_percent": 100 * (plan.program or plan).unserved_fraction,
        "replayed_percent": 100 * plan.unserved_fraction,
    }
    for plan in plans.values()
).set_index(pd.MultiIndex.from_tuples(plans, names=["storage", "days"]))
sized.round(2)

# %%
figure = px.bar(
    sized.reset_index().query("storage != 'every hour'").astype({"days": str}),
    x="days",
    y="replayed_percent",
    color="storage",
    barmode="group",
    labels={"days": "Typical days", "replayed_percent": "Load unserved (%)"},
    title="Designs from typical days, replayed on the real hours (dashed: the target)",
)
figure.add_hline(y=1, line={"dash": "dash", "color": "black", "width": 1}, opacity=1).show()

# %% [markdown]
# ## 4. Size on whole years
#
# The method `stochastic` takes whole years as its scenarios, so that every lull stays in one piece. We give
# it ten equally likely years, rebuilt from the reference as in Lab 2. In place of the 1 % target, each
# unserved kWh now costs 10 €, so the program weighs equipment against blackouts for itself.
#
# In the program each year ends with the charge that it began with, whereas the replay carries the charge
# from one year into the next. Expect their costs to differ a little.

# %%
priced = case.with_changes(
    {
        "reference.period": ["2010-01-01", "2019-12-31"],
        "study.wind_models": ["variance-ratio"],
        "trust.wind_model": "variance-ratio",
        "reliability.max_unserved_fraction": 1,
        "reliability.unserved_price": 10,
        "stochastic.value_of_information": True,
    }
)
hedged = planner.run(priced, methods=["stochastic"]).find()
print(f"{hedged.design}, from {hedged.program.scenarios} scenarios")
print(f"NPC: {hedged.program.npc:,.0f} € in the program, {hedged.npc:,.0f} € when replayed")

by_year = 100 * pd.Series(hedged.unserved_by_year, index=range(2010, 2020))
px.bar(by_year, title="One design, ten years").update_layout(
    xaxis={"title": "Year of weather", "dtick": 1}, yaxis_title="Load unserved (%)", showlegend=False
).show()

# %% [markdown]
# ## 5. What is it worth to know?
#
# Three planners face those ten years, and we compare their expected costs.
#
# - *Wait and see* is told which of the ten will repeat throughout the project, and builds for that one.
# - *Stochastic* builds one design for all ten, as we just did.
# - *Mean value* averages the ten years hour by hour, builds for that average, and then meets the real ones.

# %%
information = hedged.program.information
expected = pd.Series(
    {
        "wait and see": information.wait_and_see_npc,
        "stochastic": information.stochastic_npc,
        "mean value": information.mean_value_npc,
    }
)
print(f"The mean-value planner builds {information.mean_value_design}")

px.bar(expected / 1e6, text_auto=".2f", title="Three planners").update_layout(
    xaxis_title="Planner", yaxis_title="Expected NPC (million €)", showlegend=False
).show()

# %% [markdown]
# ## Questions
#
# 1. Work out the turbine's mean output from the table of step 1, and compare it with the year's, which is in
#    `six.means`. What would you get if you forgot the probabilities?
# 2. By how much does the transport distance fall from 1 day to 10, and from 10 to 20? Now imagine the
#    year's days sorted from calmest to windiest. What happens to the distance, and what to the battery that
#    the village needs?
# 3. Every program in step 3 promises to meet the target. Which designs do? Why does `daily` buy so little
#    storage, even with 80 days, and what does it buy instead?
# 4. The *value of the stochastic solution* (VSS) is the mean-value planner's cost less the stochastic one's.
#    The *expected value of perfect information* (EVPI) is the stochastic planner's less that of wait and
#    see. Find both. Why is neither ever negative, and why is one so much the larger?
# 5. Cut the price of an unserved kWh to 2 €, and size again (set `stochastic.value_of_information` to
#    `False` to save time). What changes? Who should choose that price?

# %%
