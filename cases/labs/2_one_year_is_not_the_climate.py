# %% [markdown]
# # Lab 2: One year is not the climate
#
# A turbine stands for twenty years, and the wind at our site was measured for one: 2014. Was that a usual
# year? *Measure, correlate, predict* (MCP) answers by learning how the site follows a long record from
# nearby. Ours is the ERA5 reanalysis for 2000 to 2019 (modified Copernicus Climate Change Service
# information). The site is La Haute Borne (ENGIE, Open Licence 2.0).
#
# **Aims.** After this lab you can
#
# - rebuild a site's long-term wind from a reference, by two methods;
# - test a method on data that it has not seen;
# - explain why the method with the least error can give the wrong energy;
# - say what P50 and P90 mean.
#
# Run the cells in order. The questions are at the end.

# %%
import pandas as pd
import plotly.express as px

import planner

px.defaults.template = "simple_white"

# %% [markdown]
# ## 1. Measure
#
# The reference is a weather model's wind at 100 m, so it is not the wind at our site. But it does know
# which years were windy.

# %%
case = planner.load_case(planner.example_path("haute-borne"))
site = planner.measured_wind(case)["wind_speed"]
reference = planner.reference_wind(case)["wind_speed"].loc["2000":"2019"]

yearly = reference.groupby(reference.index.year).mean()
anomaly = 100 * (yearly / yearly.mean() - 1)
print(f"2014 was {anomaly[2014]:+.1f} % from the mean of {len(yearly)} years")

px.bar(anomaly, title="Windy and calm years in the reference").update_layout(
    xaxis_title="Year", yaxis_title="Anomaly of the mean speed (%)", showlegend=False
).show()

# %% [markdown]
# ## 2. Correlate
#
# Pair the hours that both records have, with the reference as $x$ and the site as $y$. Both methods draw a
# line through the two means, $\hat y = \bar y + b \, (x - \bar x)$, and differ only in its slope:
#
# | Method | Slope $b$ | Chosen so that |
# |---|---|---|
# | linear regression | $r \, \sigma_y / \sigma_x$ | the squared error is least |
# | variance ratio | $\sigma_y / \sigma_x$ | $\hat y$ varies as much as $y$ |

# %%
pairs = pd.DataFrame({"x": reference, "y": site}).dropna()
x, y = pairs["x"], pairs["y"]
r = x.corr(y)
slopes = {"linear": r * y.std() / x.std(), "variance-ratio": y.std() / x.std()}
print(f"{len(pairs):,} pairs, r = {r:.3f}")

predicted = pd.DataFrame({name: y.mean() + b * (reference - x.mean()) for name, b in slopes.items()})
predicted = predicted.clip(lower=0)

COLOURS = {"linear": "royalblue", "variance-ratio": "darkorange", "measured": "black"}
figure = px.scatter(pairs, x="x", y="y", title="Each hour of 2014", render_mode="svg")
figure.update_traces(marker={"size": 3, "color": "grey", "opacity": 0.3})
ends = [x.idxmin(), x.idxmax()]
for name in slopes:
    figure.add_scatter(
        x=x[ends], y=predicted.loc[ends, name], name=name, mode="lines", line_color=COLOURS[name]
    )
figure.update_layout(xaxis_title="Reference (m/s)", yaxis_title="Site (m/s)").show()

# %% [markdown]
# ## 3. Predict, and check
#
# We kept something from you: the site was measured in 2015 too. Neither line has seen that year, so it is
# a fair test. The third contender uses no reference, and takes 2015 to be 2014 over again.

# %%
case_2015 = case.with_changes({"wind.period": ["2015-01-01", "2015-12-31"]})
truth = planner.measured_wind(case_2015)["wind_speed"]

last_year = site.shift(365, freq="D")
test = predicted.assign(**{"2014 again": last_year, "measured": truth}).dropna()


def scores(speed: pd.Series) -> dict[str, float]:
    return {
        "mean (m/s)": speed.mean(),
        "deviation (m/s)": speed.std(),
        "hourly RMSE (m/s)": ((speed - test["measured"]) ** 2).mean() ** 0.5,
        "energy (MWh)": planner.turbine_output(case, speed).mean() * 8760 / 1000,
        "hours under 3 m/s": (speed < 3).sum(),
    }


checked = pd.DataFrame({name: scores(speed) for name, speed in test.items()}).T
checked.round(2)

# %%
fortnight = test.loc["2015-03-22":"2015-04-04", [*slopes, "measured"]]
px.line(fortnight, color_discrete_map=COLOURS, title="Two weeks that the lines never saw").update_layout(
    xaxis_title="Date", yaxis_title="Wind speed at 80 m (m/s)", legend_title=None
).show()

# %% [markdown]
# ## 4. Let the planner do it
#
# Usually there is no second year. `planner.mcp` then *cross-validates*: it cuts 2014 into five blocks, and
# predicts each from the other four. `sector-linear` fits a line for each wind direction. In the table, a
# ratio is the estimate over the measurement, and `mreep` is the relative error of the turbine's energy.

# %%
found = planner.mcp(case, methods=["linear", "variance-ratio", "sector-linear"])
methods = found.to_frame().set_index("method")
methods[["rmse_m_s", "mean_speed_ratio", "power_density_ratio", "mreep"]].round(3)

# %% [markdown]
# ## 5. Twenty years of energy
#
# The planner takes the method of least error, and gives back the scatter that regression removed. From the
# twenty rebuilt years it finds **P50**, the yearly energy that is as likely to be exceeded as not, and
# **P90**, which is exceeded nine times in ten.

# %%
energy = found.energy
print(f"P50: {energy.p50_kwh / 1000:.0f} MWh")
print(f"P90 of a single year: {energy.p90_kwh(years=1) / 1000:.0f} MWh")
print(f"P90 of the mean of 20 years: {energy.p90_kwh(years=20) / 1000:.0f} MWh")

found.report().figure("annual_energy").show()

# %% [markdown]
# ## Questions
#
# 1. Find the turbine's energy in the measured year, 2014. How far from P50 is a planner who takes that year
#    for the climate? Compare that with the year's anomaly in speed.
# 2. In step 4, linear regression has a lower hourly error than the variance ratio. Which of them would you
#    use to size a battery? Give two figures from step 3 in support.
# 3. Show that the standard deviation of the regression's estimate is $r \sigma_y$. What would each method
#    predict from a useless reference, with $r = 0$, and which failure is easier to notice?
# 4. Why is P90 higher for twenty years than for one? Would it reach P50 for a project that never ended?
# 5. Suppose that the site had been measured only from June to August 2014. Estimate the long-term mean speed
#    from those months alone, and then by regression on the reference. Compare both with the estimate from
#    the whole year.

# %%
