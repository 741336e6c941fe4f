# %% [markdown]
# # Lab 5: The genetic algorithm against the exact optimum
#
# Sizing is a search: of all whole numbers of turbines, PV arrays and batteries, which is the cheapest that
# leaves at most 1 % of the load unserved? A genetic algorithm (GA) always returns an answer, and never says
# how good it is. For the settlement of Lab 4 we can prove the optimum, and so mark the GA's work.
#
# **Aims.** After this lab you can
#
# - picture a sizing problem as a cost surface with a feasible region;
# - explain how bounds prove an optimum without trying every design;
# - judge a random search fairly: over several seeds, and against a simple baseline with the same budget.
#
# Run the cells in order. The questions are at the end.

# %%
import numpy as np
import pandas as pd
import plotly.express as px

import planner

px.defaults.template = "simple_white"

settings = {
    "study.wind_models": ["measured"],
    "trust.wind_model": "measured",  # these two keys skip checks that we do not need here
    "trust.interval": False,
}
case = planner.load_case(planner.example_path("sand-point"), settings)

# %% [markdown]
# ## 1. Prove the optimum
#
# The method `exact` is *branch and bound*. Take a box of designs, such as 0 to 5 turbines, 0 to 100 arrays
# and 0 to 75 batteries. If more equipment always serves more load and costs more, as it nearly does here,
# the box's corners speak for all of it:
#
# - if the box's largest design violates the target, they all do;
# - if its smallest design costs more than the best so far, they all do.
#
# Either way the box is dropped. Otherwise it is cut in two, until nothing is left. (The planner's own bounds
# are more careful, and hold for any equipment.)

# %%
ranges = {"excel15": range(11), "array": range(201), "lfp": range(151)}  # as in the case
size = np.prod([len(counts) for counts in ranges.values()])

best = planner.run(case, methods=["exact"]).find()
print(f"The optimum is {best.design}, at {best.npc:,.0f} $")
print(f"Its proof took {best.search.designs_simulated:,} simulations, for {size:,} designs")

# %% [markdown]
# ## 2. See the landscape
#
# Keep the optimum's turbines, and simulate a grid of the other two counts. Designs that violate the target
# are left blank.

# %%
grid = planner.evaluate(
    case,
    [best.design | {"array": pv, "lfp": lfp} for pv in ranges["array"][::3] for lfp in ranges["lfp"][::2]],
)
grid["excess"] = 100 * (grid["npc"] / best.npc - 1).where(grid["feasible"])

figure = px.imshow(
    grid.pivot(index="lfp", columns="array", values="excess"),
    labels={"x": "PV arrays", "y": "Battery units", "color": "NPC above<br>the optimum (%)"},
    aspect="auto",
    origin="lower",
    color_continuous_scale="Viridis_r",
    title=f"The feasible designs with {best.design['excel15']} turbines",
)
figure.add_annotation(
    x=best.design["array"], y=best.design["lfp"], text="optimum", ax=-50, ay=50, arrowhead=2
)
figure.show()

# %% [markdown]
# ## 3. Watch the GA
#
# The GA keeps a population of designs. In each generation it picks parents by tournament, crosses and
# mutates their counts, and lets the best of parents and children survive. A feasible design beats any
# infeasible one. It stops after 20 generations without improvement.

# %%
results = planner.run(case, methods=["ga"])
bred = results.find()
print(f"The GA ends at {bred.design}, {bred.npc / best.npc - 1:.2%} above the optimum")

history = results.tables()["ga_history"]
history["gap"] = 100 * (history["best_npc"] / best.npc - 1)
px.line(
    history,
    x="designs_simulated",
    y="gap",
    markers=True,
    labels={"designs_simulated": "Designs simulated", "gap": "Best NPC, above the optimum (%)"},
    title="The GA's progress: a point for each generation",
).show()

# %% [markdown]
# ## 4. One run proves nothing
#
# Repeat the search with other seeds: once as it is, and once starved, with 12 designs for 10 generations.
# Give each run a baseline that simulates just as many designs, picked blindly. The weather is measured, so
# the seed changes only the search.

# %%
BUDGETS = {"starved": {"ga.population": 12, "ga.generations": 10}, "default": {}}


def blind_search(count: int, seed: int) -> float:
    """Return the least NPC of the feasible designs among `count` random ones."""
    rng = np.random.default_rng(seed)
    designs = pd.DataFrame({name: rng.choice(counts, count) for name, counts in ranges.items()})
    return planner.evaluate(case, designs).query("feasible")["npc"].min()


rows = []
for budget, changes in BUDGETS.items():
    for seed in range(1, 7):
        plan = planner.run(case.with_changes({"seed": seed, **changes}), methods=["ga"]).find()
        count = plan.search.designs_simulated
        rows += [(budget, "GA", count, plan.npc), (budget, "blind", count, blind_search(count, seed))]

trials = pd.DataFrame(rows, columns=["budget", "search", "designs", "npc"])
trials["gap"] = 100 * (trials["npc"] / best.npc - 1)

px.strip(
    trials,
    x="budget",
    y="gap",
    color="search",
    labels={"budget": "Budget", "gap": "NPC above the optimum (%)", "search": "Search"},
    title="Six seeds of each search",
).show()
summary = trials.groupby(["budget", "search"]).agg(
    designs=("designs", "mean"), mean_gap=("gap", "mean"), worst_gap=("gap", "max")
)
summary.round(2)

# %% [markdown]
# ## 5. Where the proof runs out
#
# The `island` example has two kinds of turbine, diesel generators, two ways to run them, and a load that
# grows. Now more equipment can cost less, since it saves fuel, and the bounds are loose. Allow the proof
# 500 designs of 20 years each, and give the GA a budget that is smaller still.

# %%
limits = {"exact.max_design_years": 10_000, "ga.population": 20, "ga.generations": 15}
island = planner.load_case(planner.example_path("island"), settings | limits)
contest = planner.run(island, methods=["exact", "ga"])

for failure in contest.failures:
    print(f"{failure.method}: {failure.reason}")
for plan in contest.plans:
    print(f"{plan.method}: {plan.design}, {plan.npc:,.0f} $, after {plan.search.designs_simulated} designs")

# %% [markdown]
# ## Questions
#
# 1. Why does the optimum lie on the edge of the feasible region? Check that taking away one unit of any
#    component makes it violate the target.
# 2. Among the feasible designs of `grid`, find those within 2 % of the optimum's cost. How much do their
#    batteries differ? What does that mean for two studies that report different designs?
# 3. Does the GA beat blind search? Would you have reached the same verdict from a single starved run?
# 4. Which needed fewer simulations at Sand Point, the GA or the proof? Why keep a GA at all, and how would
#    you come to trust its design for the island?
# 5. Find the optimum when the wind is 5 % weaker (`"wind.scale": 0.95`). Compare the change in NPC with the
#    GA's gap. Where would you spend another week: on the search, or on the data?

# %%
