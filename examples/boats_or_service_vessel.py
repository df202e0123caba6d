# %% [markdown]
# # Boats or a service vessel?
#
# `case=far_offshore` is 60 turbines of 15 MW, 90 km from port. Boats are cheap, but spend five
# hours of each shift sailing, and stop at waves of 1.5 m. A service operation vessel (SOV) stays
# in the farm and works in 3 m, for 12 million a year. The prices are illustrative.
#
# Five years and 64 lifetimes are enough to tell these two apart. Most of the wait is compiling.

# %%
import windkeep

result = windkeep.run(
    {"case": "far_offshore", "farm.years": 5},
    sweep={"access": ["ctv", "sov"]},
    lifetimes=64,
    output="results/access.zarr",
)

# %% [markdown]
# OPEX is what is spent. Total cost adds the production that is lost, and is the one to minimise.

# %%
costs = ["opex", "cost_lost_production", "cost_total"]
means = result[costs].mean("lifetime").to_pandas()[costs] / 1e6
print("Million EUR over five years:", means.round(0), sep="\n")
print(result["availability_time"].mean("lifetime").to_pandas().round(3))

# %% [markdown]
# Both options met the same weather and the same luck, so their difference is known far better than
# either total. `compare` gives it, with its 95% interval, from the cheaper of the two.

# %%
print((windkeep.compare(result["cost_total"] / 1e6)).to_pandas()[["mean", "low", "high"]].round(1))

# %% [markdown]
# Why? Here is what the turbines were waiting for, in days a turbine and year.

# %%
days = result["downtime_hours_by_cause"].mean("lifetime") / 24 / 60 / 5
print(days.to_pandas().astype(float).round(1))
