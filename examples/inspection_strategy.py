# %% [markdown]
# # How often to inspect, and whether to adapt
#
# In the default farm, cracks grow with the waves until a part fails. An inspection may see one in
# time, and the part is then renewed during the visit. Looking often finds more, but every visit
# costs a boat, a crew and a shift of production.

# %%
import windkeep

LIFETIMES = 1024
fixed = windkeep.run(
    {"strategy": "inspection"},
    sweep={
        "strategy.interval_years": [0.1, 0.25, 0.5, 1.0],
        "strategy.repair_threshold": [0.05, 0.3],
    },
    lifetimes=LIFETIMES,
    output="results/intervals_and_thresholds.zarr",
)
cost = fixed["cost_total"].mean("lifetime") / 1e6
print("Total cost, million EUR:", cost.to_pandas().astype(float).round(1), sep="\n")

# %% [markdown]
# The threshold is the damage, from 0 for none to 1 for failure, from which a part that is seen is
# renewed. These parts are cheap beside an outage, so it pays to renew almost any that shows damage.
#
# `risk_based` has neither an interval nor a threshold. It keeps a belief about each part, and sends
# a crew when a look is worth its cost. A run with the same seed has the same luck, so the two can
# be subtracted lifetime by lifetime.

# %%
best = fixed.isel(cost.compute().argmin(...))
adaptive = windkeep.run({"strategy": "risk_based"}, lifetimes=LIFETIMES)
saving = (best["cost_total"] - adaptive["cost_total"]) / 1e6
error = 1.96 * float(saving.std()) / LIFETIMES**0.5
print(f"risk_based saves {float(saving.mean()):.1f} ± {error:.1f} million EUR on the best of those")

# %% [markdown]
# Compare that saving with the spread of the table: tuning a fixed rule gains more here than
# adapting does. `windkeep study=strategy_choice` tunes the fixed rules properly before it compares.
