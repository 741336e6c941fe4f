# %% [markdown]
# # Lab 3: Markov, ARMA and copula, and why they buy different batteries
#
# With no long reference, a planner can fit a statistical model to one year of wind and draw as many years
# as needed. We fit four to the typical year of Sand Point, Alaska (NREL's TMY3), and let each of them
# size the battery of the same settlement.
#
# | Model | How it draws wind |
# |---|---|
# | `weibull` | Each hour afresh, from one distribution |
# | `markov` | Each hour's class of speed from the class of the hour before |
# | `arma` | Each hour from the last few hours and shocks, around a daily and a seasonal pattern |
# | `copula` | A whole day at once, with the measured dependence between its hours; each day afresh |
#
# **Aims.** After this lab you can
#
# - tell a wind's distribution from its memory, and measure each;
# - say what each model keeps and what it loses;
# - predict from a model's lulls whether it will buy too little storage.
#
# Run the cells in order. The questions are at the end.

# %%
import pandas as pd
import plotly.express as px

import planner

px.defaults.template = "simple_white"

# %% [markdown]
# ## 1. Draw some wind
#
# We take away the PV and fix the turbines at four, so that the battery is the only thing left to choose.
# Then we draw one year from each model. Without the labels, could you tell which January is real?

# %%
MODELS = ["weibull", "markov", "arma", "copula"]
settings = {
    "pv.array.count": 0,
    "turbines.excel15.count": 4,
    "batteries.lfp.count": [0, 400],
    "study.years": 20,
    "study.methods": ["exact"],
    "trust.wind_model": "measured",  # these two keys skip checks that we do not need here
    "trust.interval": False,
}
case = planner.load_case(planner.example_path("sand-point"), settings)

drawn = {name: planner.generate(case, name, years=1) for name in ["measured", *MODELS]}
winds = pd.concat(drawn, names=["model"]).reset_index()
january = winds.groupby("model").head(31 * 24)

figure = px.line(january, x="time", y="wind_speed", facet_row="model", height=700, render_mode="svg")
figure.for_each_annotation(lambda label: label.update(text=label.text.removeprefix("model=")))
figure.update_yaxes(title="m/s").update_layout(title="Five Januaries", xaxis_title="Date").show()

# %% [markdown]
# ## 2. The distribution
#
# How often does each speed occur in those years?

# %%
figure = px.histogram(
    winds, x="wind_speed", facet_col="model", histnorm="percent", range_x=[0, 18], range_y=[0, 32]
)
figure.for_each_annotation(lambda label: label.update(text=label.text.removeprefix("model=")))
figure.update_traces(xbins={"start": 0, "size": 2}).update_xaxes(title="Speed (m/s)")
figure.update_layout(title="Five histograms", yaxis_title="Share of the hours (%)").show()

# %% [markdown]
# For firmer figures, `validate` draws twenty years from each model and compares them with the record.

# %%
validation = planner.validate(case, wind_models=MODELS)
report = validation.report()
statistics = validation.to_frame().set_index(["quantity", "wind_model"])
of_speed, of_output = statistics.loc["speed"], statistics.loc["output"]

of_speed[["mean", "variance", "power_density_w_m2"]].round(2)

# %% [markdown]
# ## 3. The memory
#
# The *autocorrelation* at a lag of $h$ hours is the correlation of the series with itself $h$ hours later.
# The first figure shows it for the turbine's output, on logarithmic axes; that of `weibull` is too small to
# appear. A *lull* is a spell in which the turbine gives under a tenth of its rating. The second figure counts
# the lulls that reach each length, and `yearly_lull_hours` is the length that is reached once a year.

# %%
report.figure("output_autocorrelation").show()
report.figure("output_lulls").show()
of_output[["autocorrelation_1_h", "autocorrelation_24_h", "autocorrelation_72_h", "yearly_lull_hours"]].round(
    2
)

# %% [markdown]
# This figure shows how closely each hour of the day is tied to the next. Look at the hour from 23:00.

# %%
report.figure("speed_next_hour").show()

# %% [markdown]
# ## 4. Buy a battery
#
# For each wind, find the cheapest battery that leaves at most 1 % of the load's energy unserved. Write down
# the order that you expect before you run the cell.

# %%
results = planner.run(case, wind_models=["measured", *MODELS])
plans = results.to_frame().set_index("wind_model")
plans[["storage_kwh", "npc", "unserved_fraction"]].round({"npc": -3, "unserved_fraction": 4})

# %% [markdown]
# ## 5. Meet the real wind
#
# Each design meets the target on the wind that it was sized for. Now run them all on the measured year.

# %%
replayed = planner.evaluate(case, plans[["lfp"]], wind_model="measured")
unserved_percent = 100 * replayed["unserved_fraction"]

figure = px.bar(
    unserved_percent, text_auto=".1f", title="Each model's battery, in the measured wind (dashed: the target)"
)
figure.add_hline(y=1, line={"dash": "dash", "color": "black", "width": 1}, opacity=1)
figure.update_traces(textposition="outside").update_layout(
    xaxis_title="Sized on", yaxis_title="Load unserved (%)", showlegend=False
).show()

# %% [markdown]
# ## Questions
#
# 1. A colleague validates a wind model by its mean, variance and histogram. Use `weibull` to tell him what
#    he has missed, and what it would cost the settlement.
# 2. Rank the four models by their storage, and by their autocorrelation at 1 hour and at 24 hours. Which lag
#    is the better guide to the battery, and why?
# 3. What happens to the copula's wind at midnight, and why does a battery care? Mend it with
#    `case.with_changes({"wind_models.copula.link_days": True})`, and size again.
# 4. Set `"seed"` to 2 and to 3, and size on `markov` and `arma` again. Is the difference between the models
#    more than chance? Would drawing 1,000 years remove it?
# 5. Is the measured year's battery the *right* battery? Say what this lab cannot tell you, and what data
#    could.

# %%
